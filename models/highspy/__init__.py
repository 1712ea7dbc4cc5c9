"""(P), (D) and (P-Perm) in sparse matrices for HiGHS."""

from models.builders import builders
from models.matrix import formulations

__all__ = ["dual", "perm", "primal"]

primal, dual, perm = builders(formulations)
