"""The adapter of ``matrix``."""

from models.matrix.adapter import Run

__all__ = ["Run"]
