"""Holding answers against the closed form: verdicts, and what can be done with them."""

from experiments.judging.verdicts import TOLERANCE, Verdict, gaps, judge, optimum

__all__ = ["TOLERANCE", "Verdict", "gaps", "judge", "optimum"]
