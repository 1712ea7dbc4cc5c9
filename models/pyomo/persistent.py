"""Solving with one of Pyomo's older persistent solvers, which must be told of each change."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

import pyomo.environ as pyo

from models.answer import Outcome, Reader, Status

NativeReader: TypeAlias = Callable[[Any, list[Any]], list[float]]
"""From the engine's model and a list of its variables or constraints, to their numbers."""


def solves(
    model: pyo.ConcreteModel,
    solver: Any,
    run: Callable[[Any], Outcome],
    values: NativeReader,
    duals: NativeReader,
) -> Iterator[Outcome]:
    """At each step, hand over what is new and ``run`` the engine's model.

    Between steps the model may gain variables, but no constraints. Pyomo's own ``solve`` is not
    used: it writes a log, starts the time limit late and merges the statuses.
    """
    solver.set_instance(model)
    native = solver._solver_model
    variables, rows = solver._pyomo_var_to_solver_var_map, solver._pyomo_con_to_solver_con_map
    while True:
        handed = [(row, row.expr) for row in rows]
        ended = run(native)
        if ended.status == Status.OPTIMAL:
            ended = ended._replace(values=_read(values, native, variables))
        yield ended._replace(duals=_read(duals, native, rows)) if ended.has_duals else ended

        for variable in model.component_data_objects(pyo.Var):
            if variable not in variables:
                solver.add_var(variable)
        changed = [row for row, expression in handed if row.expr is not expression]
        for row in changed:
            solver.remove_constraint(row)
        for row in changed:
            solver.add_constraint(row)
        solver.set_objective(next(model.component_data_objects(pyo.Objective)))


def _read(reader: NativeReader, native: object, handles: Mapping[object, object]) -> Reader:
    """Read all now, because the engine's model and its licence are soon given up."""
    found = dict(zip(map(id, handles), reader(native, list(handles.values())), strict=True))
    return lambda block: [found.get(id(entry), 0.0) for entry in block]
