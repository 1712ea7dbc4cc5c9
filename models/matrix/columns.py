"""The restricted model of column generation, as a program that gains columns."""

import numpy as np

from models.column_generation import PENALTY, Generation, NewVariables
from models.lp import Mask, Program
from models.matrix import adapter


class Run(Generation[Program]):
    adapter = adapter.Run

    def start(self, constrained: Mask) -> Program:
        lp, ones = Program(maximize=True), np.ones(len(constrained))
        lp.add_constraints("row_sum", "==", ones)
        lp.add_constraints("barycenter", "==", ones, where=constrained)
        every = np.arange(len(lp.lower))
        lp.add_entries(every, lp.add_variables("shortfall", np.full(len(every), -PENALTY)), 1)
        lp.variables["y"] = every[:0]
        return lp

    def add(self, model: Program, cells: NewVariables) -> None:
        earlier, y = model.variables["y"], model.add_variables("y", cells.cost)
        model.add_entries(model.constraints["row_sum"][cells.i], y, cells.s)
        model.add_entries(model.constraints["barycenter"][cells.j], y, cells.c)
        model.variables["y"] = np.concatenate([earlier, y])
