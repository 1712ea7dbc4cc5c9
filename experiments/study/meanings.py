"""What the columns mean that are not one study's own. A study has the others in ``MEANINGS``."""

OUTCOMES = {
    "correct": "the solver claims optimality, and the relative gap and the largest constraint "
    "violation are at most 1e-6",
    "wrong": "the solver claims optimality, and the gap or the violation is above 1e-6",
    "failed": "the solver reports infeasible, unbounded, unknown, an error or an iteration limit",
    "time_limit": "the time limit was passed",
    "memory_limit": "the memory limit was passed",
    "crashed": "the worker died, or the layer raised an exception",
    "violation": "a wrong answer breaks a constraint by more than 1e-6",
    "suboptimal": "a wrong answer is feasible within 1e-6, and worse than the optimum",
    "superoptimal": "a wrong answer beats the optimum while it is feasible within 1e-6, which the "
    "solver's tolerances allow and the model magnifies",
    "false_infeasible": "the solver says that there is no feasible point, or none that is optimal",
    "false_unbounded": "the solver says that the objective has no bound",
    "gave_up": "the solver failed without a false claim",
}
"""What is so of a solve with each verdict, and with each cause."""

WEIGHTS_FILE = {
    "instance": "The name of the pair of vectors p and q, which is FAMILY/N/INDEX if it is random.",
    "p": "One entry of p, the barycenter; an instance's entries are in order and sum to 1.",
    "q": "The same entry of q, the weights of the vertices, which also sum to 1.",
}
_KEYS = {
    "family": "The family of random weights, or the name of the input file.",
    "n": "The number of weights in p, and in q.",
    "problem": "The problem: `primal` is (P), `dual` is (D), and `perm` is (P-Perm).",
    "formulation": "The way the problem is written as a model, or the name of a formulation file.",
    "layer": "The modelling library, or `matrix` where the engine was called directly.",
    "solver": "The engine, with a hyphen and a setting where that is not the default.",
}
TABULATED = _KEYS | {
    "instance": WEIGHTS_FILE["instance"],
    "trace": "The optimum of (P), which is the largest trace.",
    "unique": "1 if (P) has only one optimum, and 0 if it has several.",
    "permuted_trace": "The optimum of (P-Perm).",
    "log_abs_det": "ln |det| of the closed form's optimum of (P), which is −inf if it is singular.",
    "permuted_log_abs_det": "ln |det| of the closed form's optimum of (P-Perm).",
    "max_log_abs_det": "ln |det| of the feasible matrix of largest volume.",
    "log10_gain": "log₁₀ of the factor by which (P-Perm) multiplies the |det| of (P), which is 0 "
    "if their natural logarithms are within 1e-9.",
    "face_dimension": "The dimension of the set of all optima of (P).",
}
RUNS = _KEYS | {
    "study": "The study that asked for the solve.",
    "job": "The job's place in its study, from 0, which with the study identifies the row.",
    "instance": WEIGHTS_FILE["instance"],
    "seed": "The seed of a random instance, and empty for one from an input file.",
    "options": "The options that the solver was given, as KEY=VALUE.",
    "status": "The solver's claim (optimal, infeasible, unbounded, infeasible_or_unbounded, "
    "time_limit, memory_limit, stopped, unknown or error), or the verdict if the worker died.",
    "verdict": "Our judgement: correct, wrong, failed, time_limit, memory_limit or crashed.",
    "cause": "What is the matter with a wrong solve (violation, suboptimal or superoptimal) or a "
    "failed one (false_infeasible, false_unbounded or gave_up).",
    "objective": "The objective, computed again from the variables that the solver returned.",
    "optimum": "The optimal objective, from the closed form.",
    "abs_gap": "The gap |objective − optimum|.",
    "rel_gap": "The relative gap |objective − optimum| / max(1, optimum).",
    "residual": "The largest violation of a constraint as the paper writes it, in (D) that of "
    "constraint (i, j) times min(p_j / q_i, 1), which is the most that it can cost.",
    "dual_gap": "The relative gap of the duals of (P) or (D) as a solution of the other problem.",
    "dual_residual": "The largest violation of those duals; neither changes the verdict.",
    "build_s": "The seconds to write the model in the layer.",
    "handover_s": "The seconds to pass the model to the solver.",
    "solve_s": "The seconds in the solver, with an executable's start and its reading of the file.",
    "engine_s": "The engine's own seconds, without an executable's start and files, where known.",
    "readback_s": "The seconds to read the values into arrays and free the model.",
    "total_s": "The seconds to build, hand over, solve and read back, after imports and a warm-up.",
    "iterations": "The number of iterations, where the solver reports it.",
    "rounds": "The number of restricted models that column generation solved.",
    "peak_mb": "The worker's peak resident memory in megabytes, if it was fresh and started no "
    "executable.",
    "added_mb": "The megabytes by which the solve raised that peak.",
    "message": "The solver's words about the result, and for a formulation file our diagnosis.",
    "warning": "The engine's warning on loading the model, which is recorded only for executables "
    "and for HiGHS outside pyoptinterface.",
    "unique": "For (P), 1 if the optimum is unique and 0 if it is not.",
    "diagnosis": "What is wrong with a formulation file's answer, and what another engine made "
    "of the same model. It also ends `message`.",
    "model_at_fault": "1 if that other engine showed that the formulation file is at fault.",
    "follow_up": "The cells that the study computed from this answer, in JSON.",
    "distance": "For a unique optimum of (P), the largest error in an entry of the matrix.",
    "face_width": "The largest difference in an entry between two opposite ends of the optimal "
    "face of (P), as the same solver measured it for the study uniqueness.",
    "log_det_gap": "For (P-Perm), the difference in ln |det| between the solver's matching and "
    "the closed form's.",
    "worker": "The key of the machine and its versions under `workers` in manifest.json.",
}
FAILURES = RUNS | {
    "command": "A command that repeats the solve, to give inside this folder.",
    "reduce": "A command that shrinks the solve to a small case with a proof, likewise.",
}
TABLES = _KEYS | {
    "instances": "The number of instances that the row sums up.",
    **{name: f"The number of solves in which {what}." for name, what in OUTCOMES.items()},
    "max_rel_gap": "The largest relative gap, |objective − optimum| / max(1, optimum), of the "
    "solves that gave an answer.",
    "max_residual": "The largest violation of a constraint as the paper writes it.",
    "duals_judged": "The number of correct solves that gave duals.",
    "duals_wrong": "The number of correct solves whose duals are off by more than 1e-6.",
    "warned": "The number of solves that were not correct after the engine had warned about the "
    "model, for example that it ignores tiny coefficients.",
    "warned_correct": "The number of solves that were correct after such a warning.",
}
"""The columns that `count_verdicts` and its kin give to the tables of several studies."""
