"""(P), (D) and (P-Perm) in Pyomo."""

from models.builders import builders
from models.pyomo import formulations

__all__ = ["dual", "perm", "primal"]

primal, dual, perm = builders(formulations)
