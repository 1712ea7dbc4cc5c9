"""A model of (P) with a bound that the problem does not have."""

import models

LAYER = "pyomo"


def build(p, q):
    model = models.pyomo.primal(p, q)
    model.u[1, 1].setub(0)
    model.u[0, 0].setlb(1)
    model.u[0, 1].setlb(0.5)
    return model, model.u
