"""(P), (D) and (P-Perm) for the layer ``highspy``, which is ``matrix`` with HiGHS."""

from models.matrix import dual, perm, primal

__all__ = ["dual", "perm", "primal"]
