"""The functions that Python programs and the commands both call."""
