"""The one way to solve any problem in any layer."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any

from models.answer import Answer, Array, Outcome, Status
from models.catalog import LAYERS, AnySolver
from models.errors import ExecutableError, MachineError, ModelError
from models.readback import read_back
from models.request import Request, make_request
from models.stopwatch import ONE_AT_A_TIME, Stopwatch, collector_paused
from models.weights import Weights, checked


def solve(
    p: Weights,
    q: Weights,
    problem: str = "primal",
    formulation: str | None = None,
    layer: str | None = None,
    solver: AnySolver = "highs",
    options: Mapping[str, Any] | None = None,
    *,
    time_limit: float | None = None,
    normalize: bool = False,
) -> Answer:
    """Build a model in a layer, solve it, and return the answer in the paper's variables.

    A solver that fails or stops gives an answer with that status, not an exception. A fault of
    the machine, such as a full disk, raises ``MachineError``. Threads take turns.

    Parameters
    ----------
    problem, formulation
        ``primal`` or ``dual`` as ``paper`` (the default) or ``scaled``; ``perm`` as ``assignment``
        (the default), ``binary`` or ``joint``.
    layer, solver
        Keys of ``LAYERS`` and ``SOLVERS``; the solver may also be the path of a solver file. The
        default layer is ``pyomo``, or ``matrix`` for a solver that Pyomo cannot call.
    options
        The solver's own options. One that would not be in force is a ``ModelError``.
    time_limit
        Seconds, building included. A solver in this process is asked to stop then, not killed.

    Examples
    --------
    >>> answer = solve([0.5, 0.5], [0.2, 0.8], problem="dual", layer="pulp")
    >>> print(answer.status, round(answer.objective, 9))
    optimal 1.625
    """
    with ONE_AT_A_TIME:
        request = make_request(problem, formulation, layer, solver, options)
        p, q = checked(p, q, normalize=normalize)
        if time_limit is not None and not time_limit > 0:
            raise ModelError(f"time_limit is {time_limit}; it must be positive")
        import_module(f"{LAYERS[request.layer].package}.adapter")

        clock = Stopwatch(time_limit)
        try:
            with clock.running(), collector_paused():
                found = _build_and_solve(request, p, q, clock)
            clock.switch("readback_s")
        except ExecutableError as error:
            clock.switch("readback_s")
            _check_program(request)
            found = _ending(Outcome(Status.ERROR, str(error))) | {"crashed": error.crashed}
        return Answer(**found, **clock.seconds)


def _build_and_solve(request: Request, p: Array, q: Array, clock: Stopwatch) -> dict[str, Any]:
    """The fields of the answer, but for the times. The model is freed on return."""
    package = LAYERS[request.layer].package
    if request.formulation == "columns":
        run = import_module(f"{package}.columns").Run(p, q, request, clock)
    else:
        model = getattr(import_module(package), request.problem)(p, q, request.formulation)
        clock.switch("handover_s")
        run = import_module(f"{package}.adapter").Run(model, request, clock)
    clock.switch("readback_s")
    if run.outcome.status != Status.OPTIMAL:
        return _ending(run.outcome)
    return _ending(run.outcome) | read_back(run, request.problem, request.formulation, p, q)


def _ending(outcome: Outcome) -> dict[str, Any]:
    names = ("status", "message", "iterations", "rounds", "engine_s", "warning")
    return {name: getattr(outcome, name) for name in names}


def _check_program(request: Request) -> None:
    """A program that fails on the simplest model too is broken, so the instance is not to blame."""
    simplest = replace(request, problem="primal", formulation="paper", options={})
    clock = Stopwatch(limit=30)
    try:
        with clock.running():
            _build_and_solve(simplest, *checked([0.5, 0.5], [0.2, 0.8]), clock)
    except ExecutableError as error:
        raise MachineError(f"{request.engine} is broken: on the simplest model, {error}") from None
