"""Checking a route on a known instance, before any verdict rests on it.

The adapters use parts of the layers that a new release may change without notice.
"""

import numpy as np
from numpy.typing import ArrayLike

from models import catalog
from models.answer import Answer, Status
from models.errors import MachineError, SelfCheckError, UnsupportedError
from models.formulations import BUILT_IN, FORMULATIONS, find_formulation
from models.solve import solve

_P, _Q, _ONES = np.array([0.5, 0.3, 0.2]), np.array([0.1, 0.4, 0.5]), np.ones(3)
# Entry (i, j) is the most that row i can put in corner j. The diagonal is the optimum of (P).
_GAINS = np.minimum(_P / _Q[:, None], 1)
_BEST_MATCHING = _GAINS[[0, 1, 2], [2, 1, 0]].sum()
# A fault of a route gives an error near 1. Accuracy is for the verdicts to judge.
_TOLERANCE = 1e-2


def check_route(
    layer: str, solver: catalog.AnySolver, problem: str | None = None, formulation: object = None
) -> None:
    """Check that the status, values, duals and timing of a model with n = 3 come through.

    By default, (P) and (D) are both checked as the paper prints them. A fault raises
    ``SelfCheckError``. A user's own solver or formulation is the thing under test, so nothing is
    checked for it.
    """
    solver = catalog.as_solver(solver)
    built_in = formulation is None or formulation in FORMULATIONS
    if not isinstance(solver, str) or not built_in:
        return
    for posed in ("primal", "dual") if problem is None else (problem,):
        written = find_formulation(posed, str(formulation) if formulation else None).name
        try:
            fault = _try(layer, solver, posed, written)
        except UnsupportedError:
            continue  # The run's own solves are refused in the same way, and get no verdict.
        except (MachineError, MemoryError):
            raise
        except Exception as error:
            fault = f"it raises {type(error).__name__}: {error}"
        if fault:
            raise SelfCheckError(
                f"{solver} through {layer} fails its self-check on a known {posed} problem "
                f"({written}, n = 3): {fault}. Try another version of either, or leave this "
                "route out"
            )


def _try(layer: str, solver: str, problem: str, formulation: str) -> str | None:
    """What is wrong with the route's answer, if anything."""
    engine = catalog.engine_of(solver)
    answer = solve(_P, _Q, problem, formulation, layer, solver, time_limit=60)
    if answer.status == Status.UNKNOWN and solver != engine.name:
        # A weak algorithm is a finding. The engine's defaults can still check the route.
        answer = solve(_P, _Q, problem, formulation, layer, engine.name, time_limit=60)
    if answer.status != Status.OPTIMAL:
        return f"the status is {answer.status} ({answer.message})"
    duals = answer.u if problem == "dual" else answer.alpha
    promised = not (BUILT_IN[problem, formulation].integers or engine.is_solver_file)
    if duals is None and promised and catalog.abilities(solver, layer=layer).duals:
        return "the duals are missing"
    for phase in ("build_s", "handover_s", "solve_s", "readback_s"):
        if not getattr(answer, phase) > 0:
            return f"no time is charged to {phase}"
    return _fault_in_values(answer, problem)


def _fault_in_values(answer: Answer, problem: str) -> str | None:
    """(P) and (P-Perm) both maximise Σ gains × x over stochastic x with weights @ x = target."""
    x, weights, target, gains, best = answer.u, _Q, _P, np.eye(3), _GAINS.trace()
    if problem == "perm":
        x, weights, target, gains, best = answer.assignment, _ONES, _ONES, _GAINS, _BEST_MATCHING
    if x is not None:
        sums = x.sum(axis=1) - 1, weights @ x - target
        if not _small((gains * x).sum() - best, *sums, x.clip(max=0)):
            return f"the {'assignment' if problem == 'perm' else 'matrix'} is not an optimum"
    if answer.alpha is not None and answer.beta is not None:
        slack = np.outer(weights, answer.alpha) + answer.beta[:, None] - gains
        if not _small(target @ answer.alpha + answer.beta.sum() - best, slack.clip(max=0)):
            return "α and β are not an optimum of the dual"
    if answer.objective is None or not _small(answer.objective - best):
        return f"the objective is {answer.objective}, not {best:g}"
    return None


def _small(*errors: ArrayLike) -> bool:
    return all(np.abs(error).max() <= _TOLERANCE for error in errors)
