"""(P), (D) and (P-Perm) in Pyomo, for the layer that compiles a model to one matrix."""

from models.builders import builders
from models.pyomo_direct import formulations

__all__ = ["dual", "perm", "primal"]

primal, dual, perm = builders(formulations)
