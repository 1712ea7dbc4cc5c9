"""Proving a route on a known instance, before any verdict rests on it.

The adapters lean on parts of the layers that a new release may change without a word.
"""

import numpy as np

from models.answer import Answer, Status
from models.catalog import AnySolver, as_solver
from models.errors import MachineError, SelfCheckError
from models.request import make_request
from models.solve import solve
from models.user_files.script import Script

_P, _Q = np.array([0.5, 0.3, 0.2]), np.array([0.1, 0.4, 0.5])
_OPTIMUM = 1 + 0.3 / 0.4 + 0.2 / 0.5
# A fault of a route gives an error near 1. Accuracy is for the verdicts to judge.
_TOLERANCE = 1e-2


def prove(layer: str, solver: AnySolver) -> None:
    """Raise ``SelfCheckError`` unless the status, values, duals and phases come through.

    (P) and (D) are both solved, because a layer may treat the two senses differently. A solver file
    is the thing under test, and is not checked.
    """
    if isinstance(as_solver(solver), Script):
        return
    for problem in ("primal", "dual"):
        request = make_request(problem, "paper", layer, solver, None)
        try:
            answer = solve(_P, _Q, problem, "paper", layer, solver, time_limit=60)
            if answer.status == Status.UNKNOWN and solver != request.engine:
                # A weak algorithm is a finding. The engine's defaults can still prove the route.
                answer = solve(_P, _Q, problem, "paper", layer, request.engine, time_limit=60)
            fault = _fault(answer, request.gives_duals)
        except (MachineError, MemoryError):
            raise
        except Exception as error:
            fault = f"it raises {type(error).__name__}: {error}"
        if fault:
            raise SelfCheckError(
                f"{solver} through {layer} fails its self-check on a known {problem} problem with "
                f"n = 3: {fault}. Try another version of either, or leave this route out"
            )


def _fault(answer: Answer, duals: bool) -> str | None:
    if answer.status != Status.OPTIMAL:
        return f"the status is {answer.status} ({answer.message})"
    u, alpha, beta = answer.u, answer.alpha, answer.beta
    if duals and (u is None or alpha is None):
        return "the duals are missing"
    if u is not None and not _small(
        u.trace() - _OPTIMUM, u.sum(axis=1) - 1, _Q @ u - _P, np.minimum(u, 0)
    ):
        return "the matrix is not an optimum of (P)"
    if alpha is not None and beta is not None:
        slack = np.outer(_Q, alpha) + beta[:, None] - np.eye(3)
        if not _small(_P @ alpha + beta.sum() - _OPTIMUM, np.minimum(slack, 0)):
            return "α and β are not an optimum of (D)"
    for phase in ("build_s", "handover_s", "solve_s", "readback_s"):
        if not getattr(answer, phase) > 0:
            return f"no time is charged to {phase}"
    return None


def _small(*errors: np.ndarray) -> bool:
    return all(np.abs(error).max() <= _TOLERANCE for error in errors)
