"""COIN-OR CBC, which runs as an executable."""

from models.engine import Engine, Requirement, Route
from models.executables.cbc import Cbc
from models.options import limits

_CBC = Cbc("cbc")

ENGINE = Engine(
    "cbc",
    "COIN-OR CBC with the defaults of its executable",
    _CBC.solve,
    title="CBC",
    needs=Requirement("cbc", "apt-get install coinor-cbc", is_executable=True),
    version=_CBC.version,
    rank=3,
    integers=True,
    general_integers=True,
    duals=_CBC.gives_duals,
    settings={"cbc-primal": ("CBC, primal simplex", {"algorithm": "primal"})},
    best_setting="cbc-primal",
    cures={
        "preprocessing off": {"preprocess": "off"},
        "presolve off": {"presolve": "off"},
        "another algorithm": {"algorithm": "primal"},
        "no scaling": {"scaling": "off"},
        "tighter tolerances": {"primalTolerance": 1e-10, "dualTolerance": 1e-10},
        "a smaller bound for free variables": {"dualBound": 1e6},
    },
    check_option=_CBC.check_option,
    changes_meaning=limits(
        "CBC", gaps="increment", tolerances="primalTolerance dualTolerance integerTolerance"
    ),
    lp_only=lambda given: "option algorithm of cbc is only for LPs" if "algorithm" in given else "",
    routes={
        "pyomo": Route(_CBC.solve_file, file="lp"),
        "pulp": Route(_CBC.solve_file, file="mps", rounding="PuLP writes the model with 13 digits"),
    },
)
