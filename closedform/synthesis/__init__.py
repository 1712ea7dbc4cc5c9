"""Conditional distributions that mix back to a given one."""
