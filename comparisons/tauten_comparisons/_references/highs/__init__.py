"""The reference on HiGHS. It works in floating point, so its claims can be wrong."""
