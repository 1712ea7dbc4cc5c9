"""A program's rows and variables, in the form that several engines take."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.answer import Array
from models.lp import Program

if TYPE_CHECKING:
    from scipy import sparse


class OneSidedRows:
    """Rows in their order, with a ranged row split in two and a free row left out.

    An engine's own ranges are a bound and a width, whose sum may not be the other bound exactly.
    """

    def __init__(self, lower: Array, upper: Array) -> None:
        equal = lower == upper
        kinds = np.column_stack([equal, ~equal & np.isfinite(upper), ~equal & np.isfinite(lower)])
        self._count = len(lower)
        self.origins, kind = np.nonzero(kinds)
        self.senses = np.array(["=", "<", ">"])[kind]
        self.bounds = np.where(self.senses == ">", lower[self.origins], upper[self.origins])

    def of(self, matrix: "sparse.csc_array") -> "sparse.csc_array":
        """The coefficients of these rows."""
        unchanged = np.array_equal(self.origins, np.arange(self._count))
        return matrix if unchanged else matrix[self.origins]

    def original_duals(self, duals: ArrayLike) -> Array:
        """The duals of the original rows, from those of these rows."""
        summed = np.zeros(self._count)
        np.add.at(summed, self.origins, duals)
        return summed


def variable_types(program: Program) -> NDArray[np.str_]:
    """B for each binary variable, I for each other integer and C for the rest."""
    return np.where(program.binary, "B", np.where(program.integer, "I", "C"))
