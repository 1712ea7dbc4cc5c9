"""(P), (D) and (P-Perm) in PuLP."""

from models.builders import builders
from models.pulp import formulations, plain

__all__ = ["dual", "perm", "plain", "primal"]

primal, dual, perm = builders(formulations)
