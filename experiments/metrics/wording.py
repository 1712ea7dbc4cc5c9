"""Putting counts and ratios into words."""

import math
from collections.abc import Iterable, Iterator

import pandas as pd

from experiments.metrics.counts import outcomes, wilson_interval


def listed(names: Iterable[str]) -> str:
    """Join names as in ``a, b and c``."""
    *others, last = list(names) or [""]
    return f"{', '.join(others)} and {last}" if others else last


def out_of(count: float, total: float) -> str:
    """A count with its total, as in ``998 of 1,000``."""
    return f"{count:,.0f} of {total:,.0f}"


def terse(value: float) -> str:
    """A number with two significant digits, or whole from 10 on. NaN gives an empty string."""
    if pd.isna(value):
        return ""
    return f"{value:,.0f}" if value >= 9.95 or value == 0 else f"{value:#.2g}"


def power_of_ten(exponent: float) -> str:
    """10 to this power as a rounded number, even where no float can hold it."""
    if math.isnan(exponent):
        return ""
    if abs(exponent) < 3 or math.isinf(exponent):
        return f"{float(f'{10**exponent:.3g}'):,g}"
    digits, carry = f"{10 ** (exponent % 1):.1e}".split("e")
    return f"{digits}e{math.floor(exponent) + int(carry):+03}"


def compared(ratio: float) -> str:
    """One time over another in words, such as ``19 times faster than`` for 0.053."""
    if (factor := terse(max(ratio, 1 / ratio))) == "1.0":
        return "about as fast as"
    return f"{factor} times {'faster' if ratio < 1 else 'slower'} than"


def how_often(successes: int, trials: int) -> str:
    """The strongest word for a share that its 95% Wilson interval supports, such as ``usually``."""
    low, high = wilson_interval(successes, trials).values()
    if low > 0.5:
        return "almost always" if low > 0.99 else "usually"
    if high < 0.1:
        return "almost never" if high < 0.01 else "seldom"
    return "sometimes" if low > 0.01 else "too few instances to say"


def breakdown(counts: pd.DataFrame) -> str:
    """What is not correct in a result of `count_verdicts`, such as ``5 gave_up, 3 violation``."""
    totals = outcomes(counts).sum().drop("correct").sort_values(ascending=False, kind="stable")
    return ", ".join(f"{count:,} {name}" for name, count in totals.items() if count)


def tally(counts: pd.DataFrame, what: str = "solves") -> str:
    """A result of `count_verdicts`, as in ``5 of 8 solves were correct (the rest: 3 gave_up)``."""
    said = f"{out_of(counts['correct'].sum(), counts['instances'].sum())} {what} were correct"
    return f"{said} (the rest: {others})" if (others := breakdown(counts)) else said


def conditions(table: pd.DataFrame) -> str:
    """The families and sizes in a table, as in ``dirichlet weights at n = 10 to 100``."""
    families, low, high = table["family"].unique(), table["n"].min(), table["n"].max()
    many = f"{len(families)} families such as {families[0]}" if len(families) > 4 else ""
    kinds = many or f"{listed(families)} weights"
    return f"{kinds} at n = {low:,}" + (f" to {high:,}" if low < high else "")


def sampled(table: pd.DataFrame) -> str:
    """The sample behind one family's rows, as in ``30 dirichlet instances for each n``."""
    counts = " to ".join(f"{count:,}" for count in table["instances"].agg(["min", "max"]).unique())
    return f"{counts} {table['family'].iloc[0]} instances for each n"


def after_warnings(counts: pd.DataFrame) -> Iterator[str]:
    """A sentence on the solves that followed a warning, if the column ``warned`` counts any."""
    columns = ["warned", "warned_correct", "instances", "correct"]
    totals = counts.filter(items=columns).groupby(counts["solver"], sort=False).sum()
    if len(totals := totals[totals["warned"] > 0]):
        cases = []
        for r in totals.itertuples():
            cases.append(f"{r.Index} before {out_of(r.warned, r.instances - r.correct)} failures")
            if r.correct and "warned_correct" in totals:
                cases[-1] += f" and {out_of(r.warned_correct, r.correct)} correct solves"
        yield (
            "The engine warned about the model, for example of tiny coefficients: "
            f"{'; '.join(cases)}."
        )
