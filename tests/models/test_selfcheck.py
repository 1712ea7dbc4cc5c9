"""The self-check must fail a route that is wrong, and one that does nothing."""

from dataclasses import replace

import numpy as np
import pytest

from models import Status, selfcheck
from models.errors import SelfCheckError

NOTHING = dict.fromkeys(["objective", "u", "alpha", "beta", "assignment"])
VALUES = {"primal": "u", "dual": "beta", "perm": "assignment"}
DUALS = {"primal": "alpha", "dual": "u", "perm": "alpha"}


@pytest.mark.parametrize("problem", VALUES)
def test_a_wrong_or_idle_route_fails(problem, monkeypatch):
    selfcheck.check_route("matrix", "highs", problem)
    formulation = "assignment" if problem == "perm" else "paper"
    right = selfcheck.solve([0.5, 0.3, 0.2], [0.1, 0.4, 0.5], problem, formulation, "matrix")
    planted = [NOTHING | {"status": status} for status in Status]
    planted += [{DUALS[problem]: None}, {"objective": None}, {"solve_s": 0}]
    for name in ("objective", VALUES[problem], DUALS[problem]):
        planted += [{name: getattr(right, name) + e} for e in (0.1, -0.1, 1e30, np.inf, np.nan)]
    for change in planted:
        monkeypatch.setattr(selfcheck, "solve", lambda *_, c=change, **__: replace(right, **c))
        with pytest.raises(SelfCheckError), np.errstate(all="ignore"):
            selfcheck.check_route("matrix", "highs", problem, formulation)
