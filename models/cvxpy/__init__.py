"""(P), (D) and (P-Perm) in CVXPY."""

from models.builders import builders
from models.cvxpy import formulations

__all__ = ["dual", "perm", "primal"]

primal, dual, perm = builders(formulations)
