"""The columns of ``runs.csv`` and their types. ``docs/results.md`` defines them."""

COLUMNS: dict[str, type] = {
    **dict.fromkeys(["study", "instance", "family"], str),
    **dict.fromkeys(["n", "seed"], int),
    **dict.fromkeys(["problem", "formulation", "layer", "solver", "options"], str),
    **dict.fromkeys(["status", "verdict"], str),
    **dict.fromkeys(["objective", "optimum", "abs_gap", "rel_gap", "residual"], float),
    **dict.fromkeys(["build_s", "handover_s", "solve_s", "readback_s", "total_s"], float),
    "iterations": int,
    "peak_mb": float,
    "message": str,
    **dict.fromkeys(["added_mb", "distance", "face_width", "log_det_gap"], float),
    **dict.fromkeys(["unique", "job"], int),
    "worker": str,
    "cause": str,
    **dict.fromkeys(["dual_gap", "dual_residual"], float),
    "rounds": int,
}

FORMAT_1_COLUMNS = list(COLUMNS)[: list(COLUMNS).index("cause")]
