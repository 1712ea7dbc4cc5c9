"""Proves that the optimum of model.mps is 0.0.

It reads that file, and checks in fractions that X is feasible and that by weak duality no feasible
point is better. It needs the standard library alone, and exits with 1 if a check fails.
"""

import sys
from collections import defaultdict
from fractions import Fraction as F
from math import ceil, floor, inf
from pathlib import Path

if hasattr(sys, "set_int_max_str_digits"):
    sys.set_int_max_str_digits(0)

OPTIMUM = F("0")
# The optimal point. What is left out is 0.
X = {"x1": F("1")}
# The rows' multipliers. A tuple (variable, k, down, up) splits into variable <= k and >= k + 1.
Y = {}
# Further rows, each as (coefficients, upper bound, multipliers that prove it).
CUTS = {}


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


def upper_bound(objective, multipliers, sign, rows, bounds, integers):
    """The most that the objective can be, as the multipliers show."""
    if isinstance(multipliers, tuple):
        name, k, down, up = multipliers
        if name not in integers or k != floor(k):
            return inf
        low, high = bounds[name]
        cases = (down, {name: [low, min(high, k)]}), (up, {name: [max(low, k + 1), high]})
        return max(upper_bound(objective, y, sign, rows, bounds | b, integers) for y, b in cases)

    def by_duality(costs):
        terms = defaultdict(F, costs)
        for row, y in multipliers.items():
            terms[row] = sign * y
            for name, a in rows[row].items():
                terms[name] -= sign * y * a
        ends = [(a, bounds[name][a > 0]) for name, a in terms.items() if a]
        return inf if any(abs(end) == inf for _, end in ends) else sum(a * end for a, end in ends)

    is_infeasible = by_duality({}) < 0 or any(bounds[j][0] > bounds[j][1] for j in integers)
    return -inf if is_infeasible else by_duality(objective)


def claims(path):
    sign, rows, bounds, integers = read(path)
    objective, values = next(iter(rows)), evaluate(X, rows, bounds)
    yield "X is whole where it must be", all(values[j] == floor(values[j]) for j in integers)
    yield "X is within every bound and constraint", all(
        low <= values[name] <= high for name, (low, high) in bounds.items()
    )
    yield "the objective of X is OPTIMUM", values[objective] == OPTIMUM
    for row, (terms, limit, multipliers) in CUTS.items():
        most = upper_bound(terms, multipliers, 1, rows, bounds, integers)
        is_whole = all(name in integers and a == floor(a) for name, a in terms.items())
        yield f"the cut {row} is valid", most < floor(limit) + 1 if is_whole else most <= limit
        rows[row], bounds[row] = terms, [-inf, limit]
    gains = {name: sign * cost for name, cost in rows[objective].items()}
    most = upper_bound(gains, Y, sign, rows, bounds, integers)
    yield "no feasible point is better", most <= sign * OPTIMUM


def main(path):
    for claim, holds in claims(path):
        print("holds:" if holds else "FAILS:", claim)
        if not holds:
            return 1
    print(f"Proved: the optimum is {OPTIMUM} = {float(OPTIMUM)!r}")
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(__file__).with_name("model.mps")))
