"""The engines that eliminate variables."""
