"""HiGHS: what it can do, which options it takes, and the route from each layer."""

from functools import partial

from models.engine import MORE_LAYERS, Engine, Requirement, Route, solve_once
from models.lp import Program
from models.options import Options, OptionValue, convert, limits
from models.solvers.highs import layers, native, stock

_MATRIX = Route.incremental(native.solve_growing)
_READ_WHILE_LOADING = dict.fromkeys(
    ("small_matrix_value", "large_matrix_value", "infinite_bound", "infinite_cost"),
    "it loads the model before it sets any option; use another layer",
)
_NEGATED = dict.fromkeys(
    ("objective_bound", "objective_target"),
    "it negates an objective that is to be maximised; use another layer",
)
# The count of iterations that shows each algorithm for LPs to have run.
_COUNTERS = {
    "simplex": "simplex",
    **dict.fromkeys(("ipm", "ipx", "hipo"), "ipm"),
    **dict.fromkeys(("pdlp", "hipdlp"), "pdlp"),
}
# Options that would put output in the way of the results, or more than one thread in a solve.
_RESERVED = ("threads", "output_flag", "log_", "write_", "_file")
# HiGHS accepts these with a MIP, and does not pass them on to its relaxations.
_LP_OPTIONS = (
    "simplex_strategy",
    "simplex_iteration_limit",
    "ipm_iteration_limit",
    "pdlp_iteration_limit",
)


def _check_option(key: str, text: str) -> OptionValue:
    import highspy

    trial = highspy.Highs()
    trial.setOptionValue("output_flag", False)
    status, default = trial.getOptionValue(key)
    if status != highspy.HighsStatus.kOk:
        raise ValueError("HiGHS has no such option")
    default = native.DEFAULTS.get(key, default)
    value = convert(text, type(default))
    if key.startswith(_RESERVED) or key.endswith(_RESERVED):
        if value != default:
            raise ValueError("every solve is silent, writes no file and has one thread")
    elif isinstance(value, int) and abs(value) >= 2**31:
        raise ValueError("the value is too large")
    elif trial.setOptionValue(key, value) != highspy.HighsStatus.kOk:
        raise ValueError(f"HiGHS rejects the value; the default is {default}")
    elif key in ("solver", "mip_lp_solver", "mip_ipm_solver") and not _runs_algorithm(text):
        raise ValueError("this build of HiGHS would run another algorithm in its place")
    return value


def _runs_algorithm(name: str) -> bool:
    """Whether ``solver=name`` runs that algorithm. A build without it silently uses simplex."""
    if name not in _COUNTERS:
        return name == "choose"
    session = native.Session({"solver": name, "presolve": "off"})
    session.load(Program.from_arrays([1, 2], [[1, 1]], lower=1))
    session.run(time_limit=10)
    return _COUNTERS[name] in native.iterations(partial(getattr, session.highs.getInfo()))


def _lp_only(options: Options) -> str:
    if (algorithm := options.get("solver", "choose")) != "choose":
        return f"the algorithm {algorithm} solves only LPs"
    idle = [key for key in _LP_OPTIONS if key in options]
    return f"option {idle[0]} of highs is only for LPs" if idle else ""


ENGINE = Engine(
    "highs",
    "HiGHS with its defaults",
    solve_once(native.solve_growing),
    title="HiGHS",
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
    check_option=_check_option,
    check_request=layers.check_request,
    # Some of these are only in older releases.
    changes_meaning=limits(
        "HiGHS",
        gaps="mip_rel_gap mip_abs_gap pdlp_d_gap_tol",
        tolerances="primal_feasibility_tolerance dual_feasibility_tolerance kkt_tolerance "
        "mip_feasibility_tolerance primal_residual_tolerance dual_residual_tolerance "
        "optimality_tolerance ipm_optimality_tolerance pdlp_optimality_tolerance "
        "complementarity_tolerance small_matrix_value",
        infinities="infinite_bound infinite_cost large_matrix_value",
        cutoffs="objective_bound objective_target",
        other_models="solve_relaxation run_centring icrash user_bound_scale "
        "user_cost_scale user_objective_scale",
    ),
    lp_only=_lp_only,
    routes={
        "matrix": _MATRIX,
        "highspy": _MATRIX,
        "pyomo": Route.incremental(layers.in_pyomo, ("pyomo.contrib.solver.solvers.highs",)),
        "pulp": Route.incremental(layers.in_pulp),
        "linopy": Route(
            layers.through_linopy,
            refused={
                "small_matrix_value": "it drops coefficients up to 1e-10 itself; use another layer"
            },
        ),
        "linopy-direct": Route(layers.through_linopy_direct, refused=_READ_WHILE_LOADING),
        "cvxpy": Route(layers.through_cvxpy, refused=_NEGATED),
        "pyoptinterface": Route(
            layers.through_pyoptinterface,
            needs=Requirement("highsbox", f"pip install highsbox, or {MORE_LAYERS}"),
            version=layers.highsbox_version,
            modules=("highspy",),
            refused=_READ_WHILE_LOADING,
        ),
        "pyomo-stock": Route(stock.through_pyomo, refused=_READ_WHILE_LOADING),
        "pulp-stock": Route(stock.through_pulp, refused=_NEGATED),
    },
)
