"""Holding answers against the closed form: verdicts, their causes, and how two runs differ."""

from experiments.judging.verdicts import TOLERANCE, Cause, Verdict, cause, gaps, judge, optimum

__all__ = ["TOLERANCE", "Cause", "Verdict", "cause", "gaps", "judge", "optimum"]
