"""The engines that follow the linear relaxation. They share a kernel of their own."""
