"""QSopt_ex, an exact solver that we did not write, finds the closed form's optima to the digit.

The models are written here from the paper's statements, and share nothing with ``models``.
"""

import random
import re
import shutil
import subprocess
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import closedform as cf
from tests.reference import ratio

pytestmark = pytest.mark.skipif(not shutil.which("esolver"), reason="needs Debian's qsopt-ex")

FAMILIES = {
    "12 decades": lambda rng: Fraction(rng.randint(1, 999), 10 ** rng.randint(0, 12)),
    "40 decades": lambda rng: Fraction(rng.randint(1, 999), 10 ** rng.randint(0, 40)),
    "closer than floats": lambda rng: 1 + Fraction(rng.randint(-99, 99), 10**25),
    "ties and zeros": lambda rng: Fraction(rng.randint(0, 3)),
}


@pytest.fixture(params=product(FAMILIES, [3, 8, 20]), ids=str)
def weights(request):
    family, n = request.param
    rng = random.Random(str(request.param))
    counts = np.array([[FAMILIES[family](rng) for _ in range(n)] for _ in "pq"])
    return tuple(row / row.sum() for row in counts)


@pytest.fixture
def solve(tmp_path):
    def expression(terms):
        return "\n".join(f" {'-' if c < 0 else '+'} {abs(c)} {x}" for x, c in terms.items())

    def optimum(sense, objective, constraints, free=()):
        """The optimal value and the variables that are not 0."""
        lines = [sense, "obj:", expression(objective), "Subject To"]
        for k, (terms, relation, bound) in enumerate(constraints):
            lines += [f"c{k}:", expression(terms), f" {relation} {bound}"]
        lines += ["Bounds", *(f" {x} free" for x in free), "End", ""]
        (tmp_path / "model.lp").write_text("\n".join(lines))
        command = ["esolver", "-L", "-O", "model.sol", "model.lp"]
        subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=60, check=True)
        text = (tmp_path / "model.sol").read_text()
        assert text.startswith("status = OPTIMAL"), text
        values = re.findall(r"(\w+) = (\S+)", text.split("VARS:")[1].split("REDUCED COST:")[0])
        return Fraction(re.search(r"Value = (\S+)", text)[1]), {x: Fraction(v) for x, v in values}

    return optimum


def transport(weights, targets):
    """Rows that sum to 1, and columns whose weighted sums are the targets."""
    lines = range(len(weights))
    return [({f"u{i}_{j}": 1 for j in lines}, "=", 1) for i in lines] + [
        ({f"u{i}_{j}": weights[i] for i in lines}, "=", targets[j]) for j in lines
    ]


def test_the_primal(weights, solve):
    p, q = weights
    lines = range(len(p))
    value, point = solve("Maximize", {f"u{i}_{i}": 1 for i in lines}, transport(q, p))
    best, dual = cf.max_trace(p, q), cf.dual(p, q)
    assert value == best.trace
    u = np.array([[point.get(f"u{i}_{j}", Fraction(0)) for j in lines] for i in lines])
    assert cf.kkt_residuals(p, q, u, dual.alpha, dual.beta).largest == 0
    assert not cf.is_unique(p, q) or (u == best.matrix.toarray()).all()


def test_the_dual(weights, solve):
    p, q = weights
    lines = range(len(p))
    cost = {f"alpha{j}": p[j] for j in lines} | {f"beta{i}": 1 for i in lines}
    rows = [({f"alpha{j}": q[i], f"beta{i}": 1}, ">=", int(i == j)) for i in lines for j in lines]
    value, point = solve("Minimize", cost, rows, free=cost)
    assert value == cf.dual(p, q).objective
    alpha, beta = ([point.get(f"{x}{i}", Fraction(0)) for i in lines] for x in ("alpha", "beta"))
    assert cf.kkt_residuals(p, q, cf.max_trace(p, q).matrix, alpha, beta).largest == 0


def test_the_assignment(weights, solve):
    p, q = weights
    lines, ones = range(len(p)), [1] * len(p)
    gains = {f"u{i}_{j}": ratio(p[j], q[i]) for i in lines for j in lines}
    value, _ = solve("Maximize", gains, transport(ones, ones))
    assert value == cf.max_permuted_trace(p, q).trace
