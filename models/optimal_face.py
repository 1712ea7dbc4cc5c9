"""Deciding with the solver alone whether (P) has more than one optimum."""

from dataclasses import replace

import numpy as np

from models.answer import Array, Status
from models.matrix import formulations
from models.matrix.adapter import Run
from models.request import make_request
from models.stopwatch import Stopwatch
from models.weights import Weights, checked


def optimal_face_width(
    p: Weights, q: Weights, trace: float, *, time_limit: float | None = None
) -> float | None:
    """The largest difference in any entry between two opposite ends of the optimal face of (P).

    With the trace held at the optimal ``trace``, a fixed random direction is minimised and then
    maximised. The ends coincide only if the face is a point. None if either solve fails.
    """
    p, q = checked(p, q)
    n, clock = len(p), Stopwatch(time_limit)
    face = formulations.primal_paper(p, q)
    held = face.add_constraints("trace", ">=", np.array([trace]))
    face.add_entries(held, face.variables["u"].diagonal(), 1)
    direction = np.random.default_rng(0).normal(size=n * n)
    request = make_request("primal", "paper", "highspy", "highs", None)

    ends: list[Array] = []
    for maximize in (False, True):
        with clock.running():
            run = Run(replace(face, cost=direction, maximize=maximize), request, clock)
        if run.outcome.status != Status.OPTIMAL:
            return None
        ends.append(run.values("u", (n, n)))
    return float(np.abs(ends[1] - ends[0]).max())
