"""The one way to solve any problem in any layer."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from models.answer import Answer, Array, Outcome, Status
from models.data import Weights, checked
from models.errors import ModelError
from models.readback import read_back
from models.request import Request, make_request
from models.stopwatch import Stopwatch, collector_paused


def solve(
    p: Weights,
    q: Weights,
    problem: str = "primal",
    formulation: str | None = None,
    layer: str = "pyomo",
    solver: str = "highs",
    options: Mapping[str, Any] | None = None,
    *,
    time_limit: float | None = None,
    normalize: bool = False,
) -> Answer:
    """Build a model in a layer, solve it, and return the answer in the paper's variables.

    A solver that fails or stops gives an answer with that status, not an exception.

    Parameters
    ----------
    problem, formulation
        ``primal`` or ``dual`` as ``paper`` (the default) or ``scaled``; ``perm`` as ``assignment``
        (the default), ``binary`` or ``joint``.
    layer, solver
        Keys of ``LAYERS`` and ``SOLVERS``.
    options
        The solver's own options. One that would not be in force is a ``ModelError``.
    time_limit
        Seconds, building included. The solver is asked to stop then; nothing kills it.

    Examples
    --------
    >>> answer = solve([0.5, 0.5], [0.2, 0.8], problem="dual", layer="pulp")
    >>> print(answer.status, round(answer.objective, 9))
    optimal 1.625
    """
    request = make_request(problem, formulation, layer, solver, options)
    p, q = checked(p, q, normalize=normalize)
    if time_limit is not None and not time_limit > 0:
        raise ModelError(f"time_limit is {time_limit}; it must be positive")
    adapter = import_module(f"models.{layer}.adapter")

    clock = Stopwatch(time_limit)
    with collector_paused():
        outcome, values = _build_and_solve(adapter, request, p, q, clock)
    clock.switch("readback_s")
    return Answer(outcome.status, outcome.message, outcome.iterations, **clock.seconds, **values)


def _build_and_solve(
    adapter: Any, request: Request, p: Array, q: Array, clock: Stopwatch
) -> tuple[Outcome, dict[str, Any]]:
    build = getattr(import_module(f"models.{request.layer}"), request.problem)
    model = build(p, q, request.formulation)
    clock.switch("handover_s")
    run = adapter.Run(model, request, clock)
    clock.switch("readback_s")
    if run.outcome.status != Status.OPTIMAL:
        return run.outcome, {}
    return run.outcome, read_back(run, request.problem, request.formulation, p, q)
