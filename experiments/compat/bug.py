"""Released names whose code now lives with ``reduce``."""

from experiments.bugs.reduce.writing import FILES, write
from experiments.bugs.report.words import outcome, route
from experiments.console.reduce import show

__all__ = ["FILES", "outcome", "route", "show", "write"]
