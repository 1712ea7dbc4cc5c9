"""Each kind of case: its proof, its certificate, and the answer of an independent solver."""

import hashlib
import runpy
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from experiments.bugs.hunt import solving
from experiments.bugs.hunt.kinds import Kind
from experiments.bugs.proof import Branch, Proof
from experiments.bugs.report import certificate
from experiments.jobs import Setup
from models import Program, Status, catalog
from models.lpfile import write_mps

HIGHS = Setup("primal", "paper", "matrix", "highs")
FIELDS = "cost", "matrix", "lower", "upper", "x_lower", "x_upper", "integer", "maximize"


def posed(kind, count, setup=HIGHS):
    return [solving.question_for(setup, 7, number, kind).pose() for number in range(count)]


def changed(program, **fields):
    return Program.from_arrays(**{name: getattr(program, name) for name in FIELDS} | fields)


def is_certified(program, proof, folder, tampered=None):
    script, mps = folder / "certificate.py", folder / "model.mps"
    script.write_text(certificate.source(program, proof, write_mps(program, mps)))
    if tampered is not None:
        write_mps(tampered, mps)
    return runpy.run_path(str(script))["main"](mps) == 0


def best(program, box=inf):
    """The best objective that SciPy finds with no variable beyond ``box``, or None."""
    sign, whole = -1 if program.maximize else 1, program.integer
    low = np.where(whole, np.ceil(program.x_lower), program.x_lower)
    high = np.where(whole, np.floor(program.x_upper), program.x_upper)
    found = milp(
        sign * program.cost,
        integrality=whole,
        bounds=Bounds(np.maximum(low, -box), np.minimum(high, box)),
        constraints=LinearConstraint(program.matrix, program.lower, program.upper),
        options={"mip_rel_gap": 0, "presolve": False, "time_limit": 20},
    )
    assert found.status in (0, 2), found.message
    return sign * found.fun if found.success else None


@pytest.mark.parametrize("kind", Kind)
def test_another_solver_and_the_certificate_agree_with_the_proof(kind, tmp_path):
    cases = posed(kind, 12)
    assert {program.maximize for program, _ in cases} == {True, kind == Kind.OPTIMUM}
    for program, proof in cases:
        assert is_certified(program, proof, tmp_path)
        if kind == Kind.INFEASIBLE:
            assert (proof.status, best(program)) == (Status.INFEASIBLE, None)
        elif kind == Kind.UNBOUNDED:
            gain = best(program, box=2e6) - best(program, box=1e6)
            assert proof.status == Status.UNBOUNDED
            assert gain * (1 if program.maximize else -1) > 100
        else:
            assert best(program) == pytest.approx(float(proof.optimum(program)), abs=1e-3)


@pytest.mark.parametrize("kind", Kind)
def test_a_certificate_rejects_a_model_of_which_its_claim_is_false(kind, tmp_path):
    for program, proof in posed(kind, 6):
        if kind == Kind.INFEASIBLE:  # The last row then asks for the optimum and no more.
            tampered = changed(program, lower=[*program.lower[:-1], program.lower[-1] - 1])
        elif kind == Kind.UNBOUNDED:
            tampered = changed(program, x_upper=np.minimum(program.x_upper, 1e7))
        else:  # No row has so much room.
            tampered = changed(program, lower=program.lower + 2e6, upper=program.upper + 2e6)
        assert not is_certified(program, proof, tmp_path, tampered)


def test_a_certificate_respects_integrality_and_the_sense(tmp_path):
    ray = Program.from_arrays([1, 0], [[2, -1]], 0, 0, integer=[False, True], maximize=True)
    proof = Proof([0, 0], ray=[0.5, 1])
    assert is_certified(ray, proof, tmp_path)
    assert not is_certified(ray, proof, tmp_path, changed(ray, integer=True))
    assert not is_certified(ray, proof, tmp_path, changed(ray, maximize=False))
    assert not is_certified(ray, replace(proof, x=[0.25, 0.5]), tmp_path)
    # 2x = 1 has no solution in integers, as the two sides of a branch show.
    odd = Program.from_arrays([0], [[2]], 1, 1, integer=True, maximize=True)
    proof = Proof(None, Branch(0, 0, {0: -1}, {0: 1}))
    assert is_certified(odd, proof, tmp_path)
    assert not is_certified(odd, proof, tmp_path, changed(odd, integer=False))


def has_fractional_bounds(program):
    bounds = np.r_[program.x_lower[program.integer], program.x_upper[program.integer]]
    return (bounds[np.isfinite(bounds)] % 1).any()


def test_integers_get_fractional_bounds_where_the_engine_allows_them():
    assert any(has_fractional_bounds(program) for program, _ in posed(Kind.RESTATED, 10))
    glpk = Setup("primal", "paper", "matrix", "glpk")
    assert not catalog.engine_of("glpk").fractional_bounds
    assert not any(has_fractional_bounds(p) for p, _ in posed(Kind.RESTATED, 10, glpk))


def test_a_published_case_keeps_its_model_in_every_kind():
    digest = hashlib.sha256()
    for kind in Kind:
        for program, _ in posed(kind, 20):
            parts = [getattr(program, name) for name in FIELDS if name != "matrix"]
            for part in (program.matrix.toarray(), *parts):
                digest.update(repr((np.asarray(part) + 0.0).tolist()).encode())
    assert digest.hexdigest()[:16] == "c9f1d7de535e3db5"
