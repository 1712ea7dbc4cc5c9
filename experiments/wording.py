"""Numbers and names as tables and sentences give them. ``metrics`` has them for studies."""

import math
from collections.abc import Iterable

import pandas as pd

import models

_MOST_DECIMALS = 6


def title(name: str) -> str:
    """What a table calls a layer or a solver, such as HiGHS. A user's file keeps its name."""
    known = models.LAYERS.get(name) or models.SOLVERS.get(name)
    return known.title if known else name


def titles(names: Iterable[str]) -> str:
    """The layers or solvers in a column, each once, as in ``Pyomo and PuLP``."""
    return listed(map(title, dict.fromkeys(names)))


def under(group: str, heading: str) -> str:
    """The heading of a column of a main table that shares a heading above it with others."""
    return f"{group}\n{heading}"


def aligned(*columns: Iterable[float]) -> list[list[str]]:
    """Columns of numbers as text, all with one number of decimals or all with powers of ten.

    The largest number keeps three digits and the smallest two. Whole numbers keep all of theirs.
    """
    values = [[math.nan if pd.isna(v) else float(v) for v in column] for column in columns]
    sizes = [abs(v) for column in values for v in column if 0 < abs(v) < math.inf]
    form = ",.0f"
    if any(abs(size - round(size)) > 1e-15 * size or size >= 1e15 for size in sizes):
        high, low = (int(f"{size:.2e}".partition("e")[2]) for size in (max(sizes), min(sizes)))
        # 99.96% is not all of them.
        decimals = max(2 - high, 1 - low, 2 * any(99.95 <= size < 100 for size in sizes))
        while decimals > 1 and all(math.isclose(round(v, decimals - 1), v) for v in sizes):
            decimals -= 1  # No column ends in a digit that is 0 throughout.
        form = f",.{decimals}f" if decimals <= _MOST_DECIMALS and high < 9 else ".1e"

    def text(value: float) -> str:
        return "" if math.isnan(value) else format(value, form if value or "f" in form else ".0f")

    return [list(map(text, column)) for column in values]


def aligned_powers(*columns: Iterable[float]) -> list[list[str]]:
    """As ``aligned``, for 10 to the power of each number, even where no float can hold that.

    If they span many orders of magnitude, each has one decimal, and an exponent if it needs one.
    """
    exponents = [list(column) for column in columns]
    if all(not 4 < abs(power) < math.inf for column in exponents for power in column):
        return aligned(*([10**power for power in column] for column in exponents))
    return [
        [f"{10**power:.1f}" if 0 <= power < 2.99 else _with_exponent(power) for power in column]
        for column in exponents
    ]


def _with_exponent(exponent: float) -> str:
    if not math.isfinite(exponent):
        return "" if math.isnan(exponent) else f"{10**exponent:g}"
    digits, carry = f"{10 ** (exponent % 1):.1e}".split("e")
    return f"{digits}e{math.floor(exponent) + int(carry):+03}"


def ranges(lows: Iterable[str], highs: Iterable[str]) -> list[str | None]:
    """One column for an interval, as in ``38.4 to 41.9``, from two columns of ``aligned``."""
    return [f"{low} to {high}" if low else None for low, high in zip(lows, highs, strict=True)]


def percent(share: float) -> str:
    """A share from 0 to 1 as a percentage that keeps its digits, such as ``0.0381%``."""
    return f"{aligned([100 * share])[0][0]}%"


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
    return f"{float(f'{10**exponent:.3g}'):,g}" if abs(exponent) < 3 else _with_exponent(exponent)


def compared(ratio: float) -> str:
    """One time over another in words, such as ``19 times faster than`` for 0.053."""
    if (factor := terse(max(ratio, 1 / ratio))) == "1.0":
        return "about as fast as"
    return f"{factor} times {'faster' if ratio < 1 else 'slower'} than"


def conditions(table: pd.DataFrame) -> str:
    """The families and sizes in a table, as in ``dirichlet weights at n = 10 to 100``."""
    families, low, high = table["family"].unique(), table["n"].min(), table["n"].max()
    many = f"{len(families)} families such as {families[0]}" if len(families) > 4 else ""
    kinds = many or f"{listed(families)} weights"
    return f"{kinds} at n = {low:,}" + (f" to {high:,}" if low < high else "")


def sampled(table: pd.DataFrame) -> str:
    """The samples behind a table, as in ``30 dirichlet instances for each n``."""
    counts = " to ".join(f"{count:,}" for count in table["instances"].agg(["min", "max"]).unique())
    instances, (family, *others) = "instance" + "s" * (counts != "1"), table["family"].unique()
    if others:
        return f"{counts} {instances} for each family and n"
    return f"{counts} {family} {instances} for each n"
