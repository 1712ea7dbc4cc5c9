"""The released names of what is now ``experiments.bugs.report``."""

from experiments.bugs.report import FILES, outcome, route, show, write

__all__ = ["FILES", "outcome", "route", "show", "write"]
