"""Solving a Pyomo model and reading it back."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.var import VarData

from models.answer import Array, Outcome, Reader, Shape, Status
from models.executables.process import scratch
from models.request import Request, SolvedModel

NativeReader: TypeAlias = Callable[[Any, list[Any]], list[float]]
"""From the engine's model and a list of its variables or constraints, to their numbers."""


class Run(SolvedModel):
    """One solve of a Pyomo model."""

    def solve(self, request: Request) -> Outcome:
        if not request.route.file:
            return super().solve(request)
        with scratch() as folder:
            path = folder / f"model.{request.route.file}"
            _, key = self.model.write(str(path))
            ended = request.call_engine(path)
        symbols = self.model.solutions.symbol_map[key]
        self.model.solutions.delete_symbol_map(key)
        # A constraint's name in the file is its symbol or an alias of it, by Pyomo's version.
        names = symbols.byObject | {id(row): name for name, row in symbols.aliases.items()}
        return ended.keyed_by(lambda entry: names.get(id(entry)))

    def read(self, variables: list[VarData]) -> Iterable[float]:
        """The values of variables that are not fixed. One that never reached the solver is 0."""
        if self.outcome.read_values is None:
            return [variable.value or 0.0 for variable in variables]
        return self.outcome.read_values(variables)

    def values(self, name: str, shape: Shape) -> Array:
        block = self.model.component(name)
        return _array(block, self.read(list(block.values())), shape)

    def duals(self, name: str, shape: Shape) -> Array:
        block = self.model.component(name)
        assert self.outcome.read_duals is not None
        return _array(block, self.outcome.read_duals(list(block.values())), shape)


def _array(block: pyo.Component, values: Iterable[float], shape: Shape) -> Array:
    if len(block) == math.prod(shape):
        return np.fromiter(values, float).reshape(shape)
    array = np.zeros(shape)
    for index, value in zip(block, values, strict=True):
        array[index] = value
    return array


def persistent_solves(
    model: pyo.ConcreteModel,
    solver: Any,
    run: Callable[[Any], Outcome],
    values: NativeReader,
    duals: NativeReader,
) -> Iterator[Outcome]:
    """At each step, hand over what is new and ``run`` the engine's model.

    The solver is one of Pyomo's older persistent ones, which must be told of each change. Between
    steps the model may gain variables, but no constraints. Pyomo's own ``solve`` is not used: it
    writes a log, starts the time limit late and merges the statuses.
    """
    solver.set_instance(model)
    native = solver._solver_model
    variables, rows = solver._pyomo_var_to_solver_var_map, solver._pyomo_con_to_solver_con_map
    while True:
        handed = [(row, row.expr) for row in rows]
        ended = run(native)
        if ended.status == Status.OPTIMAL:
            ended = replace(ended, read_values=_read(values, native, variables))
        yield replace(ended, read_duals=_read(duals, native, rows)) if ended.has_duals else ended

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
