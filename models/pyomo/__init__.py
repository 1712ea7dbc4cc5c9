"""(P), (D) and (P-Perm) in Pyomo."""

from models.builders import builders
from models.pyomo import formulations, plain

__all__ = ["dual", "perm", "plain", "primal"]

primal, dual, perm = builders(formulations)
