"""A primal and a dual solution in fractions, for a certificate to check."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

import closedform as cf
from experiments.judging.reduce.decimals import Case

Vector: TypeAlias = list[Fraction]
Cells: TypeAlias = dict[tuple[int, int], Fraction]
"""The entries of a matrix that are not 0."""


@dataclass(frozen=True)
class Proof:
    optimum: Fraction
    u: Cells
    matching: list[int]
    """The corner to which each row is drawn. Only (P-Perm) may choose it."""
    alpha: Vector
    """The duals of the column constraints: of (P), or for (P-Perm) of its assignment problem."""
    beta: Vector
    """Those of the row constraints."""


def prove(case: Case, problem: str) -> Proof:
    p, q = ([Fraction(weight) for weight in vector] for vector in (case.p, case.q))
    if problem == "perm":
        matching = cf.max_permuted_trace(p, q).matching.tolist()
        alpha, beta = _assignment_duals(p, q, matching)
    else:
        matching, dual = list(range(case.n)), cf.dual(p, q)
        alpha, beta = dual.alpha.tolist(), dual.beta.tolist()
    u = _vertex(p, q, matching)
    optimum = sum((u.get(cell, Fraction()) for cell in enumerate(matching)), Fraction())
    return Proof(optimum, u, matching, alpha, beta)


def _ratio(a: Fraction, b: Fraction) -> Fraction:
    return a / b if a < b else Fraction(1)


def _vertex(p: Vector, q: Vector, matching: list[int]) -> Cells:
    """An optimum with at most 2n entries, where the closed form's may have n²/4."""
    u = {(i, j): _ratio(p[j], q[i]) for i, j in enumerate(matching)}
    wanting = [(j, p[j] - q[i]) for i, j in enumerate(matching) if p[j] > q[i]]
    for i, corner in enumerate(matching):
        spare = q[i] - p[corner]
        while spare > 0:
            j, wanted = wanting.pop()
            moved = min(spare, wanted)
            u[i, j] = moved / q[i]
            spare -= moved
            if wanted > moved:
                wanting.append((j, wanted - moved))
    return {cell: u[cell] for cell in sorted(u) if u[cell]}


def _assignment_duals(p: Vector, q: Vector, matching: list[int]) -> tuple[Vector, Vector]:
    """Raise the corners' prices until no row would rather have another corner (Bellman-Ford)."""
    gains = [[_ratio(p_j, q_i) for p_j in p] for q_i in q]
    row_of = {j: i for i, j in enumerate(matching)}
    alpha = [Fraction()] * len(p)
    waiting = set(range(len(q)))
    for _ in p:
        rows, waiting = waiting, set()
        for i in sorted(rows):
            profit = gains[i][matching[i]] - alpha[matching[i]]
            for j, gain in enumerate(gains[i]):
                if gain - profit > alpha[j]:
                    alpha[j] = gain - profit
                    waiting.add(row_of[j])
    return alpha, [gains[i][j] - alpha[j] for i, j in enumerate(matching)]
