"""(P), (D) and (P-Perm) as a sparse ``Program``, which any engine solves with no layer between."""

from models.builders import builders
from models.matrix import formulations

__all__ = ["dual", "perm", "primal"]

primal, dual, perm = builders(formulations)
