"""What a worker makes of a job: the cells of a judged answer, and those of a study's functions."""

import math
from collections.abc import Mapping

import numpy as np

from experiments.errors import InputError
from experiments.jobs import Measure, Row, Setup, Solve
from experiments.judging import judge
from experiments.judging.diagnosis import DIAGNOSIS, diagnose
from models.answer import Answer, Array
from models.optimal_face import optimal_face_width

_TIMES = ("build_s", "handover_s", "solve_s", "readback_s", "total_s")


def answer_cells(answer: Answer, setup: Setup, p: Array, q: Array) -> Row:
    """The cells of ``runs.csv`` that follow from an answer and the closed form."""
    cells = judge(answer, setup.problem, setup.formulation, p, q)
    cells |= {name: round(getattr(answer, name), 7) for name in _TIMES}
    cells |= {"status": answer.status, "iterations": answer.iterations, "rounds": answer.rounds}
    cells["diagnosis"] = diagnosis = diagnose(answer, cells, setup, p, q)
    remarks = cells.get("message", "") + (DIAGNOSIS + diagnosis if diagnosis else "")
    cells |= {"message": answer.message + remarks, "warning": answer.warning}
    return cells | {"engine_s": None if answer.engine_s is None else round(answer.engine_s, 7)}


def follow_up_cells(job: Solve, p: Array, q: Array, answer: Answer) -> Row:
    """What the job's ``then`` and ``probe_face`` make of its answer."""
    cells: Row = {}
    if job.probe_face:
        assert answer.objective is not None
        route = job.setup.layer, job.setup.target, dict(job.setup.options)
        cells["face_width"] = optimal_face_width(p, q, answer.objective, *route)
    if job.then is not None:
        if not isinstance(more := job.then(p, q, answer, job.setup), Mapping):
            raise InputError(f"the function given as then= must return a dict, not {more!r:.60}")
        cells |= _plain_row(more)
    return cells


def measured_cells(job: Measure) -> Row:
    """The rows that a ``Measure``'s function returns, as values that JSON can hold."""
    rows = job.function(*job.arguments)
    if not isinstance(rows, list) or not all(isinstance(row, Mapping) for row in rows):
        raise InputError(f"a Measure's function must return a list of dicts, not {rows!r:.60}")
    return {"rows": list(map(_plain_row, rows))}


def _plain_row(row: Mapping[str, object]) -> Row:
    return {str(name): _plain(value) for name, value in row.items()}


def _plain(value: object) -> object:
    value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, dict):
        return _plain_row(value)
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return None
    for kind in (bool, int, float, str):
        if isinstance(value, kind):
            return kind(value)  # A subclass of the user's could not be unpickled.
    raise InputError(f"a study's rows hold numbers and text, not {type(value).__name__}")
