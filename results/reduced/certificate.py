"""Proves that the optimum of (P) for these weights is 2.200080032052837.

It needs the standard library alone, and rounds nothing that the proof uses. Indices start at 0.

    (P)  maximise    sum_i u[i,i]                          over u >= 0
         subject to  sum_j u[i,j] = 1                      for each i
                     sum_i q[i] u[i,j] = p[j]              for each j

    (D)  minimise    sum_j p[j] alpha[j] + sum_i beta[i]
         subject to  q[i] alpha[j] + beta[i] >= [i == j]   for each i and j

These are dual linear programs, so feasible points with equal objectives are both optimal.
"""

import sys
from fractions import Fraction as F

if hasattr(sys, "set_int_max_str_digits"):
    sys.set_int_max_str_digits(0)

# fmt: off
P = [F("0.2"), F("0.6"), F("0.2")]
Q = [F("4e-4"), F("2e-10"), F("0.9995999998")]
OPTIMUM = F("10995999998/4997999999")

# The primal solution. Entries that are left out are 0.
U = {
    (0, 0): F("1"),
    (1, 1): F("1"),
    (2, 0): F("998000000/4997999999"),
    (2, 1): F("2999999999/4997999999"),
    (2, 2): F("1000000000/4997999999"),
}

# The dual solution.
ALPHA = [F("0"), F("0"), F("5000000000/4997999999")]
BETA = [F("1"), F("1"), F("0")]
# fmt: on

N = range(len(P))


def imbalance(p: list[F], q: list[F]) -> F:
    """The most by which U misses an equation."""
    rows, columns = [F(-1) for _ in N], [-p[j] for j in N]
    for (i, j), u in U.items():
        rows[i] += u
        columns[j] += q[i] * u
    return max(map(abs, rows + columns))


def claims() -> dict[str, bool]:
    return {
        "p and q are non-negative and sum to 1": min(P + Q) >= 0 and sum(P) == sum(Q) == 1,
        "the sizes agree": len(P) == len(Q) == len(ALPHA) == len(BETA)
        and all(i in N and j in N for i, j in U),
        "the primal solution is feasible": min(U.values()) >= 0 and imbalance(P, Q) == 0,
        "the primal objective is the optimum": sum(U.get((i, i), 0) for i in N) == OPTIMUM,
        "the dual solution is feasible": all(
            Q[i] * ALPHA[j] + BETA[i] >= (i == j) for i in N for j in N
        ),
        "the dual objective is the optimum": sum(P[j] * ALPHA[j] + BETA[j] for j in N) == OPTIMUM,
    }


def main() -> int:
    found = claims()
    for claim, holds in found.items():
        print("holds:" if holds else "FAILS:", claim)
    if not all(found.values()):
        return 1
    print(f"Proved: the optimum is {OPTIMUM} = {float(OPTIMUM)!r}")
    miss = imbalance([F(float(w)) for w in P], [F(float(w)) for w in Q])
    print(f"With p and q rounded to doubles, U misses no equation by more than {float(miss):.1e}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
