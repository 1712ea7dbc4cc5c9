"""(P), (D) and (P-Perm) in PuLP. The models themselves are in ``formulations.py``."""

import pulp

from models.builders import build
from models.pulp import formulations, plain
from models.weights import Weights

__all__ = ["dual", "perm", "plain", "primal"]


def primal(
    p: Weights, q: Weights, formulation: str | None = None, *, normalize: bool = False
) -> pulp.LpProblem:
    """Return (P) as a plain PuLP model, to inspect or extend.

    The formulation is ``paper``, the default, or ``scaled``. The arguments are as for
    ``models.solve``, and one that is not valid raises ``ModelError``.
    """
    writers = {"paper": formulations.primal_paper, "scaled": formulations.primal_scaled}
    return build("primal", writers, p, q, formulation, normalize)


def dual(
    p: Weights, q: Weights, formulation: str | None = None, *, normalize: bool = False
) -> pulp.LpProblem:
    """Return (D) as a plain PuLP model, to inspect or extend.

    The formulation is ``paper``, the default, or ``scaled``. The arguments are as for
    ``models.solve``, and one that is not valid raises ``ModelError``.
    """
    writers = {"paper": formulations.dual_paper, "scaled": formulations.dual_scaled}
    return build("dual", writers, p, q, formulation, normalize)


def perm(
    p: Weights, q: Weights, formulation: str | None = None, *, normalize: bool = False
) -> pulp.LpProblem:
    """Return (P-Perm) as a plain PuLP model, to inspect or extend.

    The formulation is ``assignment``, the default, ``binary`` or ``joint``. The arguments are as
    for ``models.solve``, and one that is not valid raises ``ModelError``.
    """
    writers = {
        "assignment": formulations.perm_assignment,
        "binary": formulations.perm_binary,
        "joint": formulations.perm_joint,
    }
    return build("perm", writers, p, q, formulation, normalize)
