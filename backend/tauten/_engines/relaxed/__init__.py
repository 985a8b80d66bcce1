"""The engines that follow the linear relaxation. Branch and cut has a kernel of its own."""
