"""(P), (D) and (P-Perm) in PuLP."""

from models.builders import builders
from models.pulp import formulations

__all__ = ["dual", "perm", "primal"]

primal, dual, perm = builders(formulations)
