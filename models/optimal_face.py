"""Deciding with a solver alone whether (P) has more than one optimum."""

import math
from collections.abc import Mapping
from importlib import import_module

import numpy as np
from numpy.typing import ArrayLike

from models.answer import Answer, Status
from models.catalog import LAYERS, AnySolver
from models.errors import ModelError
from models.request import make_request
from models.solve import ending, timed_answer
from models.stopwatch import ONE_AT_A_TIME, Stopwatch
from models.weights import Weights, checked


def solve_on_face(
    p: Weights,
    q: Weights,
    trace: float,
    direction: ArrayLike,
    layer: str,
    solver: AnySolver,
    options: Mapping[str, object] | None = None,
    *,
    time_limit: float | None = None,
) -> Answer:
    """Of the matrices of (P) whose trace is at least ``trace``, find the furthest in a direction.

    Parameters
    ----------
    p, q : array_like
        The weights, as for ``models.solve``.
    trace : float
        The least trace. With the optimum of (P), the matrices are those of its optimal face.
    direction : array_like of shape (n, n)
        The sum of ``direction[i, j] * u[i, j]`` is maximised.
    layer, solver, options, time_limit
        As for ``models.solve``. The model is (P) as the paper writes it, built in this layer.

    Returns
    -------
    Answer
        If its status is optimal, it has the matrix ``u``, and that sum as its ``objective``.

    Raises
    ------
    ModelError
        If the trace or the direction is not valid, or as ``models.solve`` does.
    """
    p, q = checked(p, q)
    costs, shape = np.asarray(direction, dtype=float), (len(p), len(p))
    if costs.shape != shape:
        raise ModelError(f"the direction has shape {costs.shape}, and the matrix has {shape}")
    if not (math.isfinite(trace) and np.isfinite(costs).all()):
        raise ModelError("the trace and every entry of the direction must be finite")

    def build_and_solve(clock: Stopwatch) -> dict[str, object]:
        formulations = import_module(f"{LAYERS[request.layer].package}.formulations")
        run = request.run(formulations.primal_face(p, q, float(trace), costs), clock)
        if run.outcome.status != Status.OPTIMAL:
            return ending(run.outcome)
        u = run.values("u", shape)
        with np.errstate(all="ignore"):  # A solver may return infinities.
            return ending(run.outcome) | {"u": u, "objective": float((costs * u).sum())}

    with ONE_AT_A_TIME:
        request = make_request("primal", "paper", layer, solver, options)
        return timed_answer(request, build_and_solve, time_limit)


def optimal_face_width(
    p: Weights,
    q: Weights,
    trace: float,
    layer: str = "matrix",
    solver: AnySolver = "highs",
    options: Mapping[str, object] | None = None,
    *,
    time_limit: float | None = None,
) -> float | None:
    """The largest difference in any entry between two opposite ends of the optimal face of (P).

    With the trace held at the optimal ``trace``, a fixed random direction is minimised and then
    maximised. The ends coincide only if the face is a point. None if either solve fails. The
    arguments are those of ``solve_on_face``, and the two solves share the time limit.
    """
    p, q = checked(p, q)
    clock = Stopwatch(time_limit)
    direction = np.random.default_rng(0).normal(size=(len(p), len(p)))

    ends = []
    for way in (-direction, direction):
        end = solve_on_face(p, q, trace, way, layer, solver, options, time_limit=clock.remaining())
        if end.u is None:
            return None
        ends.append(end.u)
    return float(np.abs(ends[1] - ends[0]).max())
