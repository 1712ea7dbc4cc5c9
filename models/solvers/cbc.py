"""COIN-OR CBC, which runs as an executable."""

from models.solvers._engine import Engine, Requirement, Route
from models.solvers._executables import cbc

ENGINE = Engine(
    "cbc",
    "COIN-OR CBC with the defaults of its executable",
    cbc.solve,
    needs=Requirement("cbc", "apt-get install coinor-cbc", is_executable=True),
    version=cbc.version,
    rank=3,
    integers=True,
    general_integers=True,
    duals=lambda options: cbc.gives_duals(),
    settings={"cbc-primal": ("CBC, primal simplex", {"algorithm": "primal"})},
    best_setting="cbc-primal",
    cures={
        "presolve off": {"presolve": "off"},
        "preprocessing off": {"preprocess": "off"},
        "another algorithm": {"algorithm": "primal"},
        "no scaling": {"scaling": "off"},
        "tighter tolerances": {"primalTolerance": 1e-10, "dualTolerance": 1e-10},
        "a smaller bound for free variables": {"dualBound": 1e6},
    },
    check_option=cbc.check_option,
    lp_only=cbc.lp_only,
    routes={
        "pyomo": Route.through_file(cbc.solve_file, "lp"),
        "pulp": Route.through_file(cbc.solve_file, "mps", "PuLP writes the model with 13 digits"),
    },
)
