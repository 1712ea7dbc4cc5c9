"""Right answers that owe nothing to the code under test, and weights to try it on."""

import json
from fractions import Fraction
from itertools import permutations
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
EXAMPLES = ROOT / "examples"
KNOWN = json.loads((CASES / "known.json").read_text())

# The optimum of (P) for each weights file, once normalised.
FILE_OPTIMA = {
    EXAMPLES / "letters.csv": 20.91147566922872,
    EXAMPLES / "binomials.csv": 24.431638218389374,
    CASES / "tiny-weight.csv": 1.5,
    CASES / "called-infeasible.csv": 2.001000010000101,
    CASES / "sum-off-by-rounding.csv": 2.359999932000003,
    CASES / "ninths.csv": 10 / 7,
    CASES / "german-excel.csv": 10 / 3,
    CASES / "percent-utf16.txt": 10 / 3,
    CASES / "rows.csv": 10 / 3,
}


def fractions(values):
    return np.vectorize(Fraction, otypes=[object])(values)


def ratio(a, b):
    return min(a / b, 1) if b else 1


def gains(p, q):
    return np.array([[ratio(p_j, q_i) for p_j in p] for q_i in q])


def brute_force_permuted_trace(p, q):
    return max(sum(map(ratio, order, q)) for order in permutations(p))


def determinant(matrix):
    """By Laplace expansion, so exact for fractions."""
    if len(matrix) == 0:
        return 1
    return sum(
        (-1) ** j * entry * determinant(np.delete(matrix[1:], j, axis=1))
        for j, entry in enumerate(matrix[0])
        if entry
    )


def random_vertex(p, q, rng):
    """A vertex of the feasible set, by filling the cells greedily in a random order."""
    rows, columns = list(q), list(p)
    u = np.zeros((len(q), len(p)), dtype=np.asarray(p).dtype)
    for i, j in zip(*np.unravel_index(rng.permutation(u.size), u.shape), strict=True):
        mass = min(rows[i], columns[j])
        u[i, j] = mass / q[i]
        rows[i] -= mass
        columns[j] -= mass
    return u


@st.composite
def weight_pairs(draw, max_size=6, zeros=True):
    """Exact p and q. Small counts make ties frequent."""
    n = draw(st.integers(1, max_size))
    count = st.integers(0 if zeros else 1, draw(st.sampled_from([3, 12, 1000])))
    vector = st.lists(count, min_size=n, max_size=n).filter(any)
    return tuple(fractions(v) / sum(v) for v in (draw(vector), draw(vector)))


def flat_pair(n, seed=0):
    return np.random.default_rng(seed).dirichlet(np.ones(n), 2)
