"""(P), (D) and (P-Perm) in linopy."""

from models.builders import builders
from models.linopy import formulations

__all__ = ["dual", "perm", "primal"]

primal, dual, perm = builders(formulations)
