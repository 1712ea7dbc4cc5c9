"""Deciding with the solver alone whether (P) has more than one optimum."""

from dataclasses import replace

import numpy as np

from models.answer import Array
from models.matrix import formulations
from models.matrix.adapter import solve_program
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

    ends: list[Array] = []
    for maximize in (False, True):
        program = replace(face, cost=direction, maximize=maximize)
        if (x := solve_program(program, time_limit=clock.remaining()).x) is None:
            return None
        ends.append(x)
    return float(np.abs(ends[1] - ends[0]).max())
