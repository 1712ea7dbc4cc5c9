"""Checking that an option of HiGHS would be in force, and what it does to an answer."""

from functools import partial

from models.lp import Program
from models.solvers import _options as kinds
from models.solvers._options import Options, OptionValue, convert
from models.solvers.highs.native import DEFAULTS, Session, iterations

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
# Some of these are only in older releases.
changes_meaning = kinds.limits(
    "HiGHS",
    {
        kinds.GAP: "mip_rel_gap mip_abs_gap pdlp_d_gap_tol",
        kinds.TOLERANCE: "primal_feasibility_tolerance dual_feasibility_tolerance kkt_tolerance "
        "mip_feasibility_tolerance primal_residual_tolerance dual_residual_tolerance "
        "optimality_tolerance ipm_optimality_tolerance pdlp_optimality_tolerance "
        "complementarity_tolerance small_matrix_value",
        kinds.INFINITY: "infinite_bound infinite_cost large_matrix_value",
        kinds.CUTOFF: "objective_bound objective_target",
        kinds.OTHER_MODEL: "solve_relaxation run_centring icrash user_bound_scale "
        "user_cost_scale user_objective_scale",
    },
)


def check_option(key: str, text: str) -> OptionValue:
    import highspy

    trial = highspy.Highs()
    trial.setOptionValue("output_flag", False)
    status, default = trial.getOptionValue(key)
    if status != highspy.HighsStatus.kOk:
        raise ValueError("HiGHS has no such option")
    default = DEFAULTS.get(key, default)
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
    session = Session({"solver": name, "presolve": "off"})
    session.load(Program.from_arrays([1, 2], [[1, 1]], lower=1))
    session.run(time_limit=10)
    return _COUNTERS[name] in iterations(partial(getattr, session.highs.getInfo()))


def lp_only(options: Options) -> str:
    if (algorithm := options.get("solver", "choose")) != "choose":
        return f"the algorithm {algorithm} solves only LPs"
    idle = [key for key in _LP_OPTIONS if key in options]
    return f"option {idle[0]} of highs is only for LPs" if idle else ""
