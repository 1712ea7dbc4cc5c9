"""Proves that model.mps is unbounded.

It reads that file, and checks in fractions that X + k RAY is feasible for k = 0, 1, 2, ... and that
each step gains. It needs the standard library alone, and exits with 1 if a check fails.
"""

import sys
from collections import defaultdict
from fractions import Fraction as F
from math import ceil, floor, inf
from pathlib import Path

if hasattr(sys, "set_int_max_str_digits"):
    sys.set_int_max_str_digits(0)

# A feasible point. What is left out is 0.
X = {}
RAY = {"x3": F("-1"), "x4": F("1")}


def read(path):
    """The sense, the coefficients by row, the bounds of rows and variables, and the integers."""
    sign, rows, bounds, integers, kinds, marked = -1, {}, {}, set(), {}, False
    numbers = defaultdict(dict)
    for line in path.read_text().splitlines():
        words = line.split()
        if not words or line[0] == "*":
            continue
        if not line[0].isspace():
            section, *words = words
        if section == "OBJSENSE" and words:
            sign = 1 if words[0].startswith("MAX") else -1
        elif section == "NAME" or not words:
            continue
        elif section == "ROWS":
            kinds[words[1]], rows[words[1]] = words[0], {}
        elif section == "COLUMNS" and words[1] == "'MARKER'":
            marked = words[2] == "'INTORG'"
        elif section in ("COLUMNS", "RHS", "RANGES"):
            for row, text in zip(words[1::2], words[2::2]):
                numbers[row][words[0] if section == "COLUMNS" else section] = F(float(text))
            if section == "COLUMNS":
                bounds.setdefault(words[0], [0, inf])
                integers |= {words[0]} if marked else set()
        elif section == "BOUNDS":
            value, (low, high) = F(float(words[3])) if words[3:] else None, bounds[words[2]]
            bounds[words[2]] = {
                "LO": [value, high], "UP": [low, value], "FX": [value, value],
                "MI": [-inf, high], "PL": [low, inf], "FR": [-inf, inf], "BV": [0, 1],
            }[words[0]]
            integers |= {words[2]} if words[0] == "BV" else set()
        else:
            sys.exit(f"FAILS: cannot read {line!r}")
    for row, kind in kinds.items():
        rows[row] = numbers[row]
        rhs, width = rows[row].pop("RHS", 0), rows[row].pop("RANGES", None)
        if kind == "N" and rhs:
            sys.exit("FAILS: the objective has a constant")
        if kind == "E":
            bounds[row] = sorted([rhs, rhs + (width or 0)])
        else:
            below, above = (-inf, inf) if width is None else (rhs - abs(width), rhs + abs(width))
            bounds[row] = {"L": [below, rhs], "G": [rhs, above], "N": [-inf, inf]}[kind]
    for name in integers:  # An integer's bounds may be rounded inwards.
        low, high = bounds[name]
        bounds[name] = [low if low == -inf else ceil(low), high if high == inf else floor(high)]
    return sign, rows, bounds, integers


def evaluate(point, rows, bounds):
    """The value of each variable and each row at a point."""
    values = {name: point.get(name, 0) for name in bounds.keys() - rows.keys()}
    return values | {row: sum(a * values[name] for name, a in rows[row].items()) for row in rows}


def claims(path):
    sign, rows, bounds, integers = read(path)
    objective, values = next(iter(rows)), evaluate(X, rows, bounds)
    yield "X is whole where it must be", all(values[j] == floor(values[j]) for j in integers)
    yield "X is within every bound and constraint", all(
        low <= values[name] <= high for name, (low, high) in bounds.items()
    )
    steps = evaluate(RAY, rows, bounds)
    yield "RAY is whole where it must be", all(steps[j] == floor(steps[j]) for j in integers)
    yield "RAY meets no bound or constraint", all(
        abs(bounds[name][step > 0]) == inf for name, step in steps.items() if step
    )
    yield "RAY improves the objective", sign * steps[objective] > 0


def main(path):
    for claim, holds in claims(path):
        print("holds:" if holds else "FAILS:", claim)
        if not holds:
            return 1
    print("Proved: the model is unbounded")
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(__file__).with_name("model.mps")))
