"""Sizes past which the library refuses at once."""

MAX_DENSE_N = 20_000
MAX_EXACT_N = 10_000


class LimitError(ValueError):
    """The input is past a documented size limit."""


def check_dense(n: int) -> None:
    """Refuse to build a dense matrix with a side of ``n``."""
    if n > MAX_DENSE_N:
        raise LimitError(f"n = {n:,} is past the limit of {MAX_DENSE_N:,} for a dense matrix")


def check_exact(n: int) -> None:
    """Refuse rational arithmetic on ``n`` weights."""
    if n > MAX_EXACT_N:
        raise LimitError(f"n = {n:,} is past the limit of {MAX_EXACT_N:,} in exact mode")
