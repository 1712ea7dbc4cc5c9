"""The columns of ``runs.csv`` and their types. ``docs/results.md`` defines them."""

_FORMAT_1: dict[str, type] = {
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
}
_FORMAT_2 = _FORMAT_1 | {"cause": str, "dual_gap": float, "dual_residual": float, "rounds": int}
COLUMNS = _FORMAT_2 | {"engine_s": float, "warning": str}

HEADERS = [list(columns) for columns in (_FORMAT_1, _FORMAT_2, COLUMNS)]
"""The header of each format, oldest first. A new format only adds columns at the end."""
