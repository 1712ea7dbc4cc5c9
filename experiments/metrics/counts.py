"""Counting solves by their verdict."""

import re
from collections.abc import Sequence

import pandas as pd

from experiments.judging import TOLERANCE, Cause, Verdict

VERDICTS = [verdict.value for verdict in Verdict]
CAUSES = [cause.value for cause in Cause]


def count_verdicts(
    solves: pd.DataFrame, keys: Sequence[str], **more: tuple[str, object]
) -> pd.DataFrame:
    """Count the verdicts and causes in each group of solves.

    Parameters
    ----------
    solves
        Rows of ``runs.csv``.
    keys
        The columns to group by.
    **more
        Further columns as pandas' named aggregations, such as ``gap=("rel_gap", "max")``.

    Returns
    -------
    pandas.DataFrame
        A row per group: the keys, ``instances``, a count per verdict, ``more``, a count per cause.
    """
    marks = {verdict: solves["verdict"] == verdict for verdict in VERDICTS}
    causes = {cause: solves["cause"] == cause for cause in CAUSES if "cause" in solves}
    counts = {name: (name, "sum") for name in marks} | more
    counts |= {name: (name, "sum") for name in causes if name not in more}
    groups = solves.assign(**marks, **causes).groupby(list(keys), sort=False, dropna=False)
    return groups.agg(instances=("verdict", "size"), **counts).reset_index()


def outcomes(counts: pd.DataFrame) -> pd.DataFrame:
    """A result of `count_verdicts` with each solve counted once: by its cause, if it has one."""
    split = counts[["correct", *CAUSES, *VERDICTS[3:]]]
    return split.assign(other=counts[VERDICTS].sum(axis=1) - split.sum(axis=1))


def with_duals(solves: pd.DataFrame) -> pd.DataFrame:
    """Add ``duals_judged`` (a correct solve gave duals) and ``duals_wrong`` (by over 1e-6)."""
    error = solves[["dual_gap", "dual_residual"]].max(axis=1).where(solves["verdict"] == "correct")
    return solves.assign(duals_judged=error.notna(), duals_wrong=error > TOLERANCE)


def with_warnings(solves: pd.DataFrame) -> pd.DataFrame:
    """Mark each solve that followed a warning: ``warned_correct`` if correct, else ``warned``."""
    has_warning = solves["warning"].notna() & (solves["warning"] != "")
    correct = solves["verdict"] == "correct"
    return solves.assign(warned=has_warning & ~correct, warned_correct=has_warning & correct)


def with_checks(table: pd.DataFrame, checks: pd.DataFrame, **counts: pd.Series) -> pd.DataFrame:
    """Add counts of solves to a table that has a row per family and n.

    Each of ``counts`` is a condition on the solves in ``checks``, and becomes a column.
    """
    keys = ["family", "n"]
    totals = checks[keys].assign(**counts).groupby(keys).sum().reset_index()
    merged = table.merge(totals, on=keys, how="left")
    return merged.fillna(dict.fromkeys(counts, 0)).astype(dict.fromkeys(counts, int))


def wilson_interval(successes: int, trials: int) -> dict[str, float]:
    """The 95% Wilson interval of a share, under the keys ``ci_low`` and ``ci_high``."""
    from scipy.stats import binomtest  # Slow to load.

    low, high = binomtest(successes, trials).proportion_ci(method="wilson")
    return {"ci_low": float(low), "ci_high": float(high)}


def is_hard(family: str) -> bool:
    """Whether a family's weights span more orders of magnitude than solvers' tolerances resolve.

    That is ``loguniform`` past 6 and ``dirichlet`` under 0.5. Nothing is assumed of a user's file.
    """
    match = re.fullmatch(r"(loguniform|dirichlet):(\d*\.?\d+(?:e[-+]?\d+)?)", str(family))
    if match is None:
        return False
    return float(match[2]) > 6 if match[1] == "loguniform" else float(match[2]) < 0.5


def first_family(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of the table's first family, which a main table shows, in the order of n."""
    return table[table["family"] == table["family"].iloc[0]].sort_values("n", kind="stable")


def on_one_layer(table: pd.DataFrame) -> pd.DataFrame:
    """The rows on which solvers are compared: ``matrix``, or else the layer with most solvers."""
    reach = table.groupby("layer", sort=False)["solver"].nunique()
    return table[table["layer"] == ("matrix" if "matrix" in reach else reach.idxmax())]
