"""(P), (D) and (P-Perm) in PyOptInterface."""

from models.builders import builders
from models.pyoptinterface import formulations

__all__ = ["dual", "perm", "primal"]

primal, dual, perm = builders(formulations)
