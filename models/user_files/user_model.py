"""Checking a user's model, and reading the paper's variables from it.

Each layer has a ``user_model.CheckedModel`` that knows its own types. This module knows the lists
and dictionaries in which a formulation file returns them.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import groupby
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from models.answer import Array, Shape

Subscripts: TypeAlias = tuple[Hashable, ...]
Axis: TypeAlias = list[Any]

FOREIGN = "holds a variable of another model than the one that is returned, such as a copy of it"
SLACK = 1e-7
"""By how much rounding may put a user's number beyond a bound. Engines allow as much."""


class NotLinearError(ValueError):
    """An expression is not linear, or has a coefficient that is not a finite number."""


class UserModel(ABC):
    """A user's model in one layer. Creating one raises an error unless it is an LP or a MIP."""

    is_empty = False
    """Whether every variable is fixed, which leaves a solver nothing to do."""
    integers = False
    general_integers = False
    """Whether it has integer variables that are not binary."""

    def __init__(self, model: object) -> None:
        self.native: Any = model
        self._blocks: dict[str, Block] = {}
        self._uses: set[bool] = set()  # For the variables of one block: does the model use them?

    def expect(self, blocks: "dict[str, Block]") -> None:
        """Check the paper's variables, by their names in an ``Answer``, and watch them."""
        self._blocks = blocks
        axes = [axis for block in blocks.values() for axis in block.axes_by_trust]
        for block in blocks.values():
            self._uses.clear()
            block.place(axes)
            # In CVXPY and PuLP 3 a variable does not know its model.
            if self._uses == {False} and not self.is_empty:
                raise ValueError(
                    f"the model uses no variable of {block.name}; are they another model's?"
                )

    def read(self, run: object) -> dict[str, Array]:
        """The paper's variables at the solver's point."""
        values = iter(self.values(run).tolist())
        return {field: block.fill(values) for field, block in self._blocks.items()}

    @staticmethod
    def check_finite(numbers: ArrayLike, owner: str) -> None:
        """A solver that is given such a number fails or hangs, through no fault of its own."""
        if not np.isfinite(numbers).all():
            raise NotLinearError(
                f"{owner} has a number that is infinite or NaN, as from dividing by a weight of 0"
            )

    @classmethod
    def check_bounds(cls, lower: ArrayLike, upper: ArrayLike, owner: str) -> None:
        """A bound may be infinite only on the side where that means that there is none."""
        cls.check_finite(np.append(np.maximum(lower, 0), np.minimum(upper, 0)), owner)
        if np.any(np.subtract(lower, upper) > SLACK):
            raise ValueError(f"{owner} has bounds that no value meets")

    @staticmethod
    def check_constant_rows(lower: ArrayLike, upper: ArrayLike, owner: str) -> None:
        """The bounds of rows with no variable must admit 0. Some layers drop such a row."""
        if np.any(np.greater(lower, SLACK) | np.less(upper, -SLACK)):
            raise ValueError(f"{owner} is trivially infeasible: it has no variable, and is false")

    @classmethod
    def is_nonlinear(cls, value: object) -> bool:
        with suppress(Exception):  # A component that is not yet constructed has no terms.
            try:
                if cls.is_expression(value):
                    cls.check(value, "")
            except NotLinearError:
                return True
        return False

    @staticmethod
    @abstractmethod
    def is_expression(value: object) -> bool:
        """Whether this is one of the layer's variables or expressions."""

    @staticmethod
    def members(value: object) -> object:
        """The members of one of the layer's containers, as a dict or list; else the value."""
        return value

    @staticmethod
    def labels(value: object) -> list[Axis]:
        """The labels along each dimension, if this is an array of the layer's that has them."""
        return []

    @classmethod
    @abstractmethod
    def check(cls, expression: Any, owner: str) -> object:
        """Raise ``NotLinearError`` unless the expression is linear."""

    @abstractmethod
    def watch(self, expression: Any, owner: str) -> Shape:
        """Check an expression, note that its value will be wanted, and return its shape."""

    @abstractmethod
    def values(self, run: Any) -> Array:
        """The values of all that was watched, in one vector, from the layer's ``adapter.Run``."""


class ScalarModel(UserModel):
    """A model in a layer whose expressions are single sums of terms."""

    def __init__(self, model: object) -> None:
        super().__init__(model)
        self._constants: list[float] = []
        # For each term: the number of its expression, its variable, and its coefficient.
        self._rows: list[int] = []
        self._variables: list[object] = []
        self._coefficients: list[float] = []

    @classmethod
    @abstractmethod
    def check(cls, expression: Any, owner: str) -> tuple[float, Iterable[tuple[Any, float]]]:
        """Return the constant, and each variable with its coefficient."""

    @abstractmethod
    def unused_bounds(self, variable: Any, owner: str) -> tuple[float, float] | None:
        """The bounds of a variable that the model does not use. Raises if it is another model's."""

    @staticmethod
    def bounds(lower: float | None, upper: float | None, is_integer: bool) -> tuple[float, float]:
        """A variable's bounds as numbers. An integer's are rounded inwards, as GLPK demands."""
        low, high = -math.inf if lower is None else lower, math.inf if upper is None else upper
        return (np.ceil(low - SLACK) + 0, np.floor(high + SLACK)) if is_integer else (low, high)

    def watch(self, expression: Any, owner: str) -> Shape:
        constant, terms = self.check(expression, owner)
        for variable, coefficient in terms:
            self._uses.add((bounds := self.unused_bounds(variable, owner)) is None)
            if bounds:
                # No solver sets it, so it takes the value that is nearest to 0.
                constant += coefficient * np.clip(0.0, *bounds)
            else:
                self._rows.append(len(self._constants))
                self._variables.append(variable)
                self._coefficients.append(coefficient)
        self._constants.append(constant)
        return ()

    def values(self, run: Any) -> Array:
        products = np.fromiter(run.read(self._variables), float) * self._coefficients
        sums = np.bincount(np.array(self._rows, dtype=np.intp), products, len(self._constants))
        return np.add(sums, self._constants, dtype=float)


class Block:
    """One of the paper's vectors or matrices, as a formulation file returned it.

    A dictionary's integer labels are put in increasing order, so they may start anywhere, and what
    such labels leave out is 0. Other labels keep the order in which they come. Two axes with the
    same labels share one order.
    """

    def __init__(self, name: str, given: object, shape: Shape, model: UserModel) -> None:
        self.name, self._shape, self._model = name, shape, model
        self._given = list(self._entries(given, ()))
        self._numbers = np.zeros(shape)
        self._places: list[int] = []
        self._axes = self.axes_by_trust = model.labels(given)
        self._is_labelled_array = len(self._axes) == len(shape)
        if not self._is_labelled_array:
            keys = [key for key, _ in self._given]
            runs = [
                [label for label, _ in groupby(key[k] for key in keys if len(key) > k)]
                for k in range(len(shape))
            ]
            self._axes = list(map(_in_order, runs))
            # The label that changes least often is that of the outer loop, which skips none.
            self.axes_by_trust = list(map(_in_order, sorted(runs, key=len)))

    def place(self, known_axes: list[Axis]) -> None:
        """Find the place of each entry, given the axes of all that the file returned."""
        name, shape, model = self.name, self._shape, self._model
        axes = [self._positions(k, known_axes) for k in range(len(shape))]
        places, covered = np.arange(math.prod(shape)).reshape(shape), 0
        for key, entry in self._given:
            index: Any = tuple(axis[label] for axis, label in zip(axes, key, strict=False))
            if self._is_labelled_array:
                index = np.ix_(*(list(axis.values()) for axis in axes))
            owner, needed = f"{name}{list(key)}" if key else name, np.shape(places[index])
            if isinstance(entry, Real | np.bool_):
                model.check_finite(float(entry), owner)
                found: Shape = ()
                self._numbers[index] = entry
            else:
                found = model.watch(entry, owner)
                self._places += np.ravel(places[index]).tolist()
            # A vector may be a matrix with one column or one row.
            if [size for size in found if size != 1] != [size for size in needed if size != 1]:
                raise ValueError(f"{owner} has the shape {found}, and needs {needed}")
            covered += math.prod(needed)
        labels = [label for axis in axes for label in axis]
        if covered < places.size and not (labels and _are_integers(labels)):
            raise ValueError(f"{name} has {covered} entries, and needs {places.size}")

    def fill(self, values: Iterator[float]) -> Array:
        """The block, with its expressions replaced by as many of ``values`` as it needs."""
        block = self._numbers.copy()
        block.flat[self._places] = np.fromiter(values, float, len(self._places))
        return block

    def _entries(self, given: Any, key: Subscripts) -> Iterator[tuple[Subscripts, object]]:
        """Every number and expression, with the labels that lead to it."""
        given = self._model.members(given)
        if len(key) > len(self._shape):
            raise ValueError(f"{self.name} has more than {len(self._shape)} indices: {list(key)}")
        if isinstance(given, Real | np.bool_) or self._model.is_expression(given):
            yield key, given
        elif isinstance(given, Mapping):
            for label, member in given.items():
                labels = label if isinstance(label, tuple) else (label,)
                yield from self._entries(member, key + labels)
        elif isinstance(given, Iterable) and not isinstance(given, str | set):
            # A DataFrame would give its headings. The type is asked, as a Pyomo slice has any name.
            is_table = hasattr(type(given), "to_numpy")
            members = list(np.asarray(given) if is_table else given)
            if len(members) != (n := self._shape[0]):
                owner = f"{self.name}{list(key)}" if key else self.name
                raise ValueError(f"{owner} has the length {len(members)}, and needs {n}")
            for k, member in enumerate(members):
                yield from self._entries(member, (*key, k))
        else:
            raise TypeError(
                f"{self.name} holds the type {type(given).__name__}, and needs variables, linear "
                "expressions or numbers"
            )

    def _positions(self, k: int, known_axes: list[Axis]) -> dict[Hashable, int]:
        """The position of each label of index k, on the first whole axis that has them all."""
        labels, n = self._axes[k], self._shape[k]
        if not labels:
            return {}
        axes = list(known_axes)
        if _are_integers(labels) and (min(labels) == 0 or max(labels) - min(labels) == n - 1):
            axes.append(list(range(min(labels), min(labels) + n)))
        for axis in axes:
            positions = {label: position for position, label in enumerate(axis)}
            if len(axis) == n and positions.keys() >= set(labels):
                return {label: positions[label] for label in labels}
        raise ValueError(f"index {k + 1} of {self.name} takes {len(labels)} values, and needs {n}")


def _in_order(labels: Axis) -> Axis:
    return sorted(set(labels)) if _are_integers(labels) else list(dict.fromkeys(labels))


def _are_integers(labels: Iterable[Hashable]) -> bool:
    return all(isinstance(label, Integral) for label in labels)
