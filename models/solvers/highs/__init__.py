"""HiGHS: what it can do, and the route from each layer."""

from models.solvers._engine import MORE_LAYERS, Engine, Requirement, Route, solve_once
from models.solvers.highs import highsbox, layers, native, options

_MATRIX = Route.incremental(native.solve_growing)
_READ_WHILE_LOADING = dict.fromkeys(
    ("small_matrix_value", "large_matrix_value", "infinite_bound", "infinite_cost"),
    "it loads the model before it sets any option; use another layer",
)

ENGINE = Engine(
    "highs",
    "HiGHS with its defaults",
    solve_once(native.solve_growing),
    needs=Requirement("highspy", "pip install highspy"),
    version=native.version,
    rank=1,
    integers=True,
    general_integers=True,
    duals=True,
    ignores_below=1e-9,
    threshold_option="small_matrix_value",
    settings={
        "highs-simplex": ("HiGHS, simplex", {"solver": "simplex"}),
        "highs-ipx": ("HiGHS, interior point with crossover", {"solver": "ipx"}),
        "highs-pdlp": ("HiGHS, first-order method", {"solver": "pdlp"}),
        "highs-tuned": ("HiGHS, tuned for these problems", {"presolve": "off"}),
    },
    best_setting="highs-tuned",
    cures={
        "presolve off": {"presolve": "off"},
        "another algorithm": {"solver": "ipx"},
        "tighter tolerances": {
            "primal_feasibility_tolerance": 1e-10,
            "dual_feasibility_tolerance": 1e-10,
            "mip_feasibility_tolerance": 1e-10,
        },
        "keep tiny coefficients": {"small_matrix_value": 1e-12},
    },
    check_option=options.check_option,
    check_request=highsbox.check_request,
    changes_meaning=options.changes_meaning,
    lp_only=options.lp_only,
    routes={
        "matrix": _MATRIX,
        "highspy": _MATRIX,
        "pyomo": Route.incremental(layers.in_pyomo, ("pyomo.contrib.solver.solvers.highs",)),
        "pulp": Route.incremental(layers.in_pulp, ("models.pulp.persistent",)),
        "linopy": Route(
            layers.through_linopy,
            refused={
                "small_matrix_value": "it drops coefficients up to 1e-10 itself; use another layer"
            },
        ),
        "linopy-direct": Route(layers.through_linopy_direct, refused=_READ_WHILE_LOADING),
        "cvxpy": Route(
            layers.through_cvxpy,
            refused=dict.fromkeys(
                ("objective_bound", "objective_target"),
                "it negates an objective that is to be maximised; use another layer",
            ),
        ),
        "pyoptinterface": Route(
            highsbox.through_pyoptinterface,
            needs=Requirement("highsbox", f"pip install highsbox, or {MORE_LAYERS}"),
            version=highsbox.version,
            modules=("highspy",),
            refused=_READ_WHILE_LOADING,
        ),
    },
)
