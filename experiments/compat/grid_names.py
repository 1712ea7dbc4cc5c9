"""Names that copies of the studies of release 0.2 import. New studies use `experiments.study`.

The layers and engines are those of that release, so that such a copy can resume its folder.
"""

from experiments.metrics import is_hard, on_one_layer
from experiments.study import Plan, in_turn

__all__ = ["BARE", "engines", "in_turn", "is_hard", "layers", "on_one_layer", "routes"]

BARE = ("matrix", "highspy")
routes = Plan.setups


def layers(variants: bool = False) -> list[str]:
    names = ["pyomo", "pulp", "linopy", "linopy-direct", "cvxpy", "pyoptinterface", "matrix"]
    return [name for name in names if variants or name != "linopy-direct"]


def engines() -> list[str]:
    return ["highs", "scip", "cbc", "glpk", "glop", "clarabel"]
