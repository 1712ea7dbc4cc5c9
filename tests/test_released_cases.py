"""A published command such as `hunt --seed 0 --case 168` must give the same model for ever."""

import hashlib

from experiments.bugs.hunt.generator import generate
from experiments.bugs.hunt.kinds import Question
from tests.command import read_rows
from tests.reference import CASES


def test_the_cases_of_seed_0_are_those_that_a7b75ca_made():
    released = read_rows(CASES / "format-3-hunt-cases.csv")
    assert len(released) == 200
    for row in released:
        case = generate(0, int(row["case"]))
        lp, _ = Question(case).pose()
        parts = lp.cost, lp.matrix.toarray(), lp.lower, lp.upper, lp.x_lower, lp.x_upper, lp.integer
        text = repr([(part + 0.0).tolist() for part in parts])  # The sum turns -0.0 into 0.0.
        digest = hashlib.sha256(text.encode()).hexdigest()[:12]
        found = row["case"], *lp.matrix.shape, lp.integer.sum(), case.optimum, digest
        assert list(map(str, found)) == list(row.values())
        assert lp.maximize
