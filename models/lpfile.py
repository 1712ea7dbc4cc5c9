"""Writing a program as a CPLEX LP or free MPS file that every solver reads alike.

Rows and columns keep their order, and a number has the fewest digits that give the same double.
Only the part of each format that readers agree on is used. So a row with no bounds is left out,
and a row with two bounds becomes two rows unless an MPS range can state it exactly.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import pairwise, product
from math import inf
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from models.answer import Array
from models.lp import Mask, Positions, Program

_TERMS_PER_LINE = 5  # Some readers of LP files take only 255 characters in a line.
_MPS_SENSES = {"=": "E", ">=": "G", "<=": "L"}


class _FileRow(NamedTuple):
    """A row of the file, and the position in the program of the row that it states."""

    position: int
    name: str
    sense: str
    bound: float
    width: float | None = None


def write_lp(program: Program, path: str | PathLike[str], *, named: bool = False) -> list[int]:
    """Write a CPLEX LP file, and return for each of its rows the position of the program's row.

    With ``named``, variables and rows are named after their blocks, as ``u(0_1)`` and not ``x1``.
    """
    columns = _names("x", len(program.cost), program.variables if named else {})
    rows = list(_rows(program, named, ranges=False))
    matrix = program.matrix.tocsr()
    starts, entries = matrix.indptr.tolist(), _numbers(matrix.data, "+")
    terms = [f"{a} {columns[j]}" for a, j in zip(entries, matrix.indices.tolist(), strict=True)]
    zero = [f"+0 {name}" for name in columns[:1]]

    # Readers number the variables as they meet them, so the objective names them all.
    costs = [f"{c} {name}" for c, name in zip(_numbers(program.cost, "+"), columns, strict=True)]
    lines = ["maximize" if program.maximize else "minimize", f" obj: {_sum(costs)}", "subject to"]
    for i, name, sense, bound, _ in rows:
        left = _sum(terms[starts[i] : starts[i + 1]] or zero)
        lines.append(f" {name}: {left} {sense} {_number(bound)}")
    if not rows:
        lines.append(f" always: {_sum(zero)} >= 0")  # Some readers need at least one row.

    if bounds := [_lp_bounds(columns[j], low, high) for j, low, high in _unusual_bounds(program)]:
        lines += ["bounds", *bounds]
    if integers := [f" {columns[j]}" for j in np.flatnonzero(program.integer)]:
        lines += ["general", *integers]
    Path(path).write_text("\n".join([*lines, "end\n"]), encoding="utf-8")
    return [row.position for row in rows]


def write_mps(program: Program, path: str | PathLike[str], *, named: bool = False) -> list[int]:
    """As ``write_lp``, in free MPS. glpsol and cbc do not honour its way to state a maximum."""
    columns = _names("x", len(program.cost), program.variables if named else {})
    rows = list(_rows(program, named, ranges=True))
    # Without the word FREE, cbc reads some lines by the columns of the fixed format.
    lines = ["NAME model FREE"]
    if program.maximize:
        lines += ["OBJSENSE", " MAX"]
    lines += ["ROWS", " N obj", *(f" {_MPS_SENSES[row.sense]} {row.name}" for row in rows)]
    if not rows:
        lines.append(" G always")  # Some readers need at least one row.
    lines += ["COLUMNS", *_mps_columns(program, columns, rows)]
    lines += ["RHS", *(f" RHS {row.name} {_number(row.bound)}" for row in rows if row.bound)]
    if ranges := [f" RNG {row.name} {_number(row.width)}" for row in rows if row.width]:
        lines += ["RANGES", *ranges]
    if bounds := list(_mps_bounds(program, columns)):
        lines += ["BOUNDS", *bounds]
    Path(path).write_text("\n".join([*lines, "ENDATA\n"]), encoding="utf-8")
    return [row.position for row in rows]


def _rows(program: Program, named: bool, ranges: bool) -> Iterator[_FileRow]:
    names = _names("r", len(program.lower), program.constraints if named else {})
    sides = zip(names, program.lower.tolist(), program.upper.tolist(), strict=True)
    for i, (name, low, high) in enumerate(sides):
        if low == high:
            yield _FileRow(i, name, "=", low)
        elif low == -inf and high == inf:
            continue
        elif low == -inf:
            yield _FileRow(i, name, "<=", high)
        elif high == inf:
            yield _FileRow(i, name, ">=", low)
        elif ranges and (width := _exact_width(low, high)):
            yield _FileRow(i, name, ">=", low, width)
        else:
            yield _FileRow(i, f"{name}_lo", ">=", low)
            yield _FileRow(i, f"{name}_hi", "<=", high)


def _exact_width(low: float, high: float) -> float | None:
    """The range that gives ``high`` whether a reader adds it to ``low`` in doubles or exactly."""
    exact = Fraction(repr(high)) - Fraction(repr(low))
    if not 0 < exact < 1e20:  # Readers take a larger range to be infinite.
        return None
    width = float(exact)
    return width if low + width == high and Fraction(repr(width)) == exact else None


def _unusual_bounds(program: Program, also: Mask | bool = False) -> list[tuple[int, float, float]]:
    """The position and bounds of each variable that is not simply non-negative, or is marked."""
    chosen = (program.x_lower != 0) | (program.x_upper != inf) | also
    vectors = np.flatnonzero(chosen), program.x_lower[chosen], program.x_upper[chosen]
    return list(zip(*(vector.tolist() for vector in vectors), strict=True))


def _lp_bounds(name: str, low: float, high: float) -> str:
    if low == high:
        return f" {name} = {_number(low)}"
    if low == -inf and high == inf:
        return f" {name} free"
    return f" {_number(low)} <= {name} <= {'+inf' if high == inf else _number(high)}"


def _mps_columns(program: Program, columns: list[str], rows: list[_FileRow]) -> Iterator[str]:
    matrix = program.matrix[np.array([row.position for row in rows], dtype=np.intp)].tocsc()
    matrix.sort_indices()
    names, values = [row.name for row in rows], _numbers(matrix.data)
    entries = [f"{names[i]} {a}" for i, a in zip(matrix.indices.tolist(), values, strict=True)]
    spans, in_markers = pairwise(matrix.indptr.tolist()), False
    for name, c, (start, end), integer in zip(
        columns, _numbers(program.cost), spans, program.integer.tolist(), strict=True
    ):
        if integer != in_markers:
            yield f" MARKER 'MARKER' '{'INTORG' if integer else 'INTEND'}'"
            in_markers = integer
        if c != "0" or start == end:  # A column exists only if it has a line.
            yield f" {name} obj {c}"
        for entry in entries[start:end]:
            yield f" {name} {entry}"
    if in_markers:
        yield " MARKER 'MARKER' 'INTEND'"


def _mps_bounds(program: Program, columns: list[str]) -> Iterator[str]:
    # Some readers take an integer to be binary unless its upper bound is stated.
    integer = program.integer
    for j, low, high in _unusual_bounds(program, also=integer):
        name = columns[j]
        if low == high:
            yield f" FX BND {name} {_number(low)}"
        elif low == -inf and high == inf:
            yield f" FR BND {name}"
        else:
            if low == -inf:
                yield f" MI BND {name}"
            elif low != 0 or high < 0:
                yield f" LO BND {name} {_number(low)}"
            if high != inf:
                yield f" UP BND {name} {_number(high)}"
            elif integer[j]:
                yield f" PL BND {name}"


def _names(prefix: str, count: int, blocks: Mapping[str, Positions]) -> list[str]:
    names = [f"{prefix}{k}" for k in range(count)]
    for block, positions in blocks.items():
        indices = product(*([str(k) for k in range(size)] for size in positions.shape))
        for index, position in zip(indices, positions.ravel().tolist(), strict=True):
            if position >= 0:
                names[position] = f"{block}({'_'.join(index)})"
    return names


def _sum(terms: list[str]) -> str:
    if len(terms) <= _TERMS_PER_LINE:
        return " ".join(terms)
    starts = range(0, len(terms), _TERMS_PER_LINE)
    return "\n  ".join(" ".join(terms[k : k + _TERMS_PER_LINE]) for k in starts)


def _number(value: float, sign: str = "") -> str:
    return format(value + 0.0, sign).removesuffix(".0")  # Adding 0 turns -0 into 0.


def _numbers(values: Array, sign: str = "") -> list[str]:
    """Few of the values differ, and finding a double's digits is most of a writer's work."""
    distinct, which = np.unique(values, return_inverse=True)
    texts = [_number(value, sign) for value in distinct.tolist()]
    return [texts[k] for k in which.tolist()]
