"""Pairing the solves of two runs, and saying which verdicts and times differ."""

import math
import shlex
from collections.abc import Collection
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from experiments.judging.verdicts import TOLERANCE, Verdict

CHANGES = ("same", "fixed", "regressed", "changed", "only_old", "only_new")
COLUMNS = (
    *("study", "instance", "problem", "formulation", "layer", "solver"),
    *("old_verdict", "new_verdict", "change", "time_ratio"),
    *("old_cause", "new_cause", "iteration_ratio"),
)
STILL_CORRECT = 0.9
"""A gate needs this share of what was correct to be correct still, or an idle solver would pass."""
NO_DIFFERENCE, TOO_FEW = "no difference", "too few solves"

_NAMES = ("study", "instance", "family", "seed", "problem", "formulation", "layer", "solver")
_BAD = (Verdict.WRONG, Verdict.CRASHED)
_OPTIMUM_ROUNDING = 1e-11
# What a solve that fitted its limit might need on another day.
_TIME_FACTOR, _TIME_JITTER_S, _MEMORY_FACTOR = 2, 0.05, 1.25
_BLOCKS, _LEAST_PAIRS = 10, 3
_UNSEEN_DRIFT, _STEADY_DRIFT = math.log(1.1), math.log(1.5)
_CLOCK_TICK_S = 1e-7
_MORE_ITERATIONS = 1.2


@dataclass(frozen=True, eq=False)
class Difference:
    """What differs between two runs."""

    settings: dict[str, tuple[str, str]]
    """The old and the new value of each version, option, limit or hardware that differs."""
    pairs: pd.DataFrame
    """``solves``, with every cell of both runs: ``old_cause``, ``new_total_s`` and so on."""
    times: pd.DataFrame
    """Per solver, the ``ratio`` of times and the ``finding``. The interval ``low`` to ``high`` is a
    heuristic, with no stated level of confidence."""
    iterations: pd.DataFrame
    """The ``ratio`` of iterations for each solver and model, and over all of its models. ``more``
    marks a ratio above 1.2 that is significantly above 1."""
    unsolved: int = 0
    """How many correct solves of the old run the new one planned, but skipped or never reached."""
    _columns: ClassVar[tuple[str, ...]] = COLUMNS

    @property
    def solves(self) -> pd.DataFrame:
        """A row per solve or case, with its verdicts, its ``change`` and any ratios."""
        return self.pairs[list(self._columns)]

    @property
    def counts(self) -> dict[str, int]:
        """The number of solves with each ``change``."""
        return {change: int((self.pairs["change"] == change).sum()) for change in CHANGES}

    @property
    def still_correct(self) -> tuple[int, int]:
        """Of the correct solves that the new run was to repeat: how many still are, and all."""
        now = self.pairs["new_verdict"][self.pairs["old_verdict"] == Verdict.CORRECT].dropna()
        return int((now == Verdict.CORRECT).sum()), len(now) + self.unsolved

    @property
    def decides_nothing(self) -> bool:
        """Whether no solve of the new run is either correct or at fault."""
        pairs = self.pairs
        return not (pairs["new_verdict"].eq(Verdict.CORRECT) | pairs["new_is_bad"].eq(True)).any()

    @property
    def alarms(self) -> dict[str, int]:
        """For each word of ``--fail-on``, how many solves show it (for iterations, groups)."""
        pairs, (still, were) = self.pairs, self.still_correct
        regressed = self.counts["regressed"]
        became_bad = pairs["new_is_bad"].eq(True) & pairs["old_is_bad"].eq(False)
        undecided = were - still - regressed if still < STILL_CORRECT * were else 0
        if self.decides_nothing:
            undecided = int(pairs["new_verdict"].count()) - regressed
        return {
            "regressed": regressed,
            "worse": int(became_bad.sum()),
            "duals": int(pairs["lost_duals"].sum()),
            "missing": self.counts["only_old"],
            "iterations": int(self.iterations["more"].sum()),
            "undecided": undecided,
        }


@dataclass(frozen=True, eq=False)
class HuntDifference(Difference):
    """What differs between two hunts of one seed. They record no times and no iterations."""

    command: str = ""
    """Runs the regressed cases again."""
    loosely_judged: int = 0
    """How many rows of the old hunt an earlier release judged, which passed some wrong answers."""
    _columns = ("case", "kind", "old_verdict", "new_verdict", "change", "old_cause", "new_cause")


def pair_cases(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """As ``pair_solves``, for the rows of two hunts. A row with a ``cause`` is a fault."""
    before, after = (
        hunt.assign(is_bad=hunt["cause"] != "").set_index(["case", "kind"]) for hunt in (old, new)
    )
    pairs = before.add_prefix("old_").join(after.add_prefix("new_"), how="outer").reset_index()
    was, now = pairs["old_verdict"], pairs["new_verdict"]
    change = _first_that_holds(
        only_old=now.isna(),
        only_new=was.isna(),
        same=(was == now) & (pairs["old_cause"] == pairs["new_cause"]),
        fixed=pairs["old_is_bad"].eq(True) & (now == Verdict.CORRECT),
        regressed=(was == Verdict.CORRECT) & pairs["new_is_bad"].eq(True),
    )
    lost_duals = (was == Verdict.CORRECT) & (pairs["new_cause"] == "wrong_duals")
    return pairs.assign(change=change, lost_duals=lost_duals)


def pair_solves(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """A row per solve, with its cells in each run (``old_*``, ``new_*``) and its ``change``.

    Each run is its ``runs.csv`` with three more columns: ``time_limit``, ``memory_limit_mb``, and
    ``weights``, a text that two rows share only if they claim the same weights.
    """
    old, new = (
        run.assign(is_bad=run["verdict"].isin(_BAD)).reset_index(drop=True) for run in (old, new)
    )
    matches = _with_equal_optima(_match(old, new), old, new)
    partner = pd.Series(matches["old"].to_numpy(), matches["new"]).reindex(new.index, fill_value=-1)
    alone = old.index.difference(matches["old"])
    old = old.reindex([*partner, *alone]).reset_index(drop=True)
    new = new.reindex(old.index)

    names = {name: new[name].where(new["study"].notna(), old[name]) for name in _NAMES}
    correct = (old["verdict"] == Verdict.CORRECT) & (new["verdict"] == Verdict.CORRECT)
    change = _first_that_holds(
        only_old=new["verdict"].isna(),
        only_new=old["verdict"].isna(),
        same=old["verdict"] == new["verdict"],
        fixed=(new["verdict"] == Verdict.CORRECT) & ~_near_limit(new, old),
        regressed=(old["verdict"] == Verdict.CORRECT) & ~_near_limit(old, new),
    )
    was_off, is_off = (run[["dual_gap", "dual_residual"]].max(axis=1) for run in (old, new))
    # Duals that are no longer given are lost too, or giving none would pass.
    lost_duals = (was_off <= TOLERANCE) & ((is_off > TOLERANCE) | (is_off.isna() & correct))
    return pd.concat([old.add_prefix("old_"), new.add_prefix("new_")], axis=1).assign(
        **names,
        change=change,
        lost_duals=lost_duals,
        time_ratio=_ratio(new["total_s"], old["total_s"]).where(correct),
        # Presolve may leave no iterations at all, which counts as one.
        iteration_ratio=(new["iterations"].clip(1) / old["iterations"].clip(1)).where(correct),
    )


def true_layer(layers: pd.Series) -> pd.Series:
    """``highspy`` is an older name of ``matrix``."""
    return layers.replace("highspy", "matrix")


def option_sets(solves: pd.DataFrame) -> pd.Series:
    """Each row's options, in an order that does not depend on the command line's."""
    return solves["options"].map({text: _sorted_words(text) for text in set(solves["options"])})


def _sorted_words(text: str) -> str:
    try:
        return shlex.join(sorted(shlex.split(text)))
    except ValueError:  # Edited by hand. It can still be compared as it stands.
        return text


def _match(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """The numbers of the ``old`` and ``new`` rows that go together."""
    sides = [
        run.assign(route=true_layer(run["layer"]), options=option_sets(run)) for run in (old, new)
    ]
    needed = ["weights", "problem", "formulation", "route"]
    needed += [name for name in ("solver", "options") if any(s[name].nunique() > 1 for s in sides)]
    found = []
    # The same solve can occur in several studies, under several names, or simply be repeated.
    # The closest likeness goes first, and repeats go together in their order.
    for liked in (["study", "instance", "layer"], ["study", "instance"], ["instance"], []):
        keys = needed + liked
        left, right = (
            side[keys].assign(repeat=side.groupby(keys).cumcount(), **{name: side.index})
            for name, side in zip(("old", "new"), sides, strict=True)
        )
        found.append(pairs := left.merge(right, on=[*keys, "repeat"])[["old", "new"]])
        sides = [sides[0].drop(pairs["old"]), sides[1].drop(pairs["new"])]
    return pd.concat(found, ignore_index=True).astype(int)


def _with_equal_optima(matches: pd.DataFrame, old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Drop the pairs whose optima show that their weights differ after all."""
    before, after = (
        run.loc[matches[name]].reset_index(drop=True) for name, run in (("old", old), ("new", new))
    )
    differs = pd.Series(~np.isclose(before["optimum"], after["optimum"], _OPTIMUM_ROUNDING, 0))
    # Other weights can have the same optimum, so one mismatch unpairs its whole family.
    tainted = after["seed"].notna() & after["family"].isin(after["family"][differs])
    return matches[~(differs | tainted)]


def _first_that_holds(**changes: pd.Series) -> NDArray[np.str_]:
    """Each pair's ``change``, which is ``changed`` where none of these holds."""
    return np.select([holds.to_numpy(bool) for holds in changes.values()], list(changes), "changed")


def _near_limit(finished: pd.DataFrame, stopped: pd.DataFrame) -> pd.Series:
    """Whether the limit that stopped one solve could well have stopped the other too."""
    seconds = _TIME_FACTOR * finished["total_s"] + _TIME_JITTER_S
    # A solve whose peak was not measured is known only to have stayed within its own limit.
    allowed = finished["memory_limit_mb"].fillna(np.inf)
    megabytes = (_MEMORY_FACTOR * finished["peak_mb"]).fillna(allowed)
    return (stopped["verdict"] == Verdict.TIME_LIMIT) & (seconds > stopped["time_limit"]) | (
        (stopped["verdict"] == Verdict.MEMORY_LIMIT) & (megabytes > stopped["memory_limit_mb"])
    )


def time_ratios(pairs: pd.DataFrame, keys: list[str], changed: Collection[str]) -> pd.DataFrame:
    """Per group, the geometric mean of ``time_ratio``, an interval for it, and the ``finding``.

    ``machine`` is the same ratio for a phase that did the same work in both runs: building the
    model, or else solving it, if its layer or its formulation is among those that have ``changed``.
    """
    timed = pairs[pairs["time_ratio"].notna()]
    build, solve = (_ratio(timed[f"new_{t}"], timed[f"old_{t}"]) for t in ("build_s", "solve_s"))
    builds_differently = timed["layer"].isin(changed) | timed["formulation"].isin(changed)
    timed = timed.assign(control=solve.where(builds_differently, build))
    rows = [
        (*group, len(part), *_estimate(np.log(part["time_ratio"]), np.log(part["control"])))
        for group, part in timed.groupby(keys)
    ]
    return pd.DataFrame(
        rows, columns=[*keys, "solves", "ratio", "low", "high", "machine", "finding"]
    )


def _estimate(logs: pd.Series, control: pd.Series) -> tuple[float, float, float, float, str]:
    """Estimate a ratio of times from the logarithms of its solves' ratios, in the jobs' order.

    More solves shrink the noise of single solves, but not the drift of the machine between the
    runs, which all of them share. So Student's interval is widened by what the control shows of
    that drift, and by a fixed allowance for what it does not.
    """
    mean, control = logs.mean(), control.fillna(0)
    shift = control.mean()
    if len(logs) < _LEAST_PAIRS:
        return math.exp(mean), math.nan, math.nan, math.exp(shift), TOO_FEW
    # Neighbours in time meet the same noise, so only blocks of them count as independent.
    blocks = [block.mean() for block in np.array_split(logs.to_numpy(), min(len(logs), _BLOCKS))]
    noise = stats.t.ppf(0.975, len(blocks) - 1) * stats.sem(blocks)
    # A busy machine delays a long phase more surely than the short control, so the control's shift
    # is doubled. A slow solver also delays the next build, by leaving the caches cold, so the shift
    # is capped. The cap is higher when the control is erratic, as it is on a busy machine.
    most = _STEADY_DRIFT + control.std()
    drift = np.clip(2 * shift, -most, most)
    margin = noise + stats.median_abs_deviation(control, scale="normal") + _UNSEEN_DRIFT
    low, high = mean - max(drift, 0) - margin, mean - min(drift, 0) + margin
    finding = "slower" if low > 0 else "faster" if high < 0 else NO_DIFFERENCE
    return math.exp(mean), math.exp(low), math.exp(high), math.exp(shift), finding


def iteration_ratios(pairs: pd.DataFrame) -> pd.DataFrame:
    """The geometric means of ``iteration_ratio``, and which of them are too high.

    Each is tested by Student's t on the logarithms, one-sided, at 2.5% shared among the rows.
    """
    counted = pairs[pairs["iteration_ratio"].notna()]
    counted = counted.assign(model=counted["problem"] + " " + counted["formulation"])
    several = counted.groupby("solver")["model"].transform("nunique") > 1
    both = pd.concat([counted[several].assign(model="all models"), counted])
    logs = np.log(both["iteration_ratio"]).groupby([both["solver"], both["model"]], sort=False)
    found = logs.agg(solves="size", mean="mean", error="sem").reset_index()
    reach = stats.t.ppf(1 - 0.025 / max(len(found), 1), found["solves"] - 1) * found["error"]
    is_significant = (found["solves"] >= _LEAST_PAIRS) & (found["mean"] > reach)
    ratio = np.exp(found["mean"])
    more = is_significant & (ratio > _MORE_ITERATIONS)
    return found[["solver", "model", "solves"]].assign(ratio=ratio, more=more)


def _ratio(new_s: pd.Series, old_s: pd.Series) -> pd.Series:
    return new_s.astype(float).clip(_CLOCK_TICK_S) / old_s.astype(float).clip(_CLOCK_TICK_S)
