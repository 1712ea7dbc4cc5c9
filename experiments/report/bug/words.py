"""How a solve and its numbers are spelt, in the report and on the terminal."""

import re
import textwrap
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from experiments.jobs import Row, Setup
from experiments.judging import TOLERANCE, Verdict
from experiments.judging.reduce.decimals import text
from models import Status

_TITLES = {"primal": "(P)", "dual": "(D)", "perm": "(P-Perm)"}


def route(setup: Setup) -> str:
    solver = f"{setup.solver} {setup.options_text}".strip()
    return f"{setup.problem} {setup.formulation}, {setup.layer}, {solver}"


def outcome(row: Row) -> str:
    if row["verdict"] == Verdict.CORRECT:
        return "correct"
    if row["verdict"] == Verdict.WRONG:
        return f"{row['cause']} (gap {row['rel_gap']:.2g}, residual {row['residual']:.2g})"
    if row["status"] in (Status.INFEASIBLE, Status.UNBOUNDED) and row["cause"]:
        return str(row["cause"])
    return f"{row['cause'] or row['verdict']}: {row['message'] or row['status']}"


def render(template: str, setup: Setup, **values: Any) -> str:
    templates = Environment(
        loader=PackageLoader(__package__),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters.update(
        code=_code,
        decimal=text,
        fenced=_fenced,
        fraction=_fraction,
        listed=_listed,
        outcome=outcome,
        repr=repr,
    )
    common = {"setup": setup, "title": _TITLES[setup.problem], "tolerance": TOLERANCE}
    return templates.get_template(f"{template}.jinja").render(common | values)


def _backticks(content: str) -> str:
    return max(re.findall("`+", content), key=len, default="") + "`"


def _code(value: Any) -> str:
    """A Markdown span for text that is not ours. It may stand in a table."""
    content = " ".join(str(value).split()).replace("|", r"\|")
    ticks, pad = _backticks(content), " " * ("`" in content)
    return f"{ticks}{pad}{content}{pad}{ticks}" if content else ""


def _fenced(content: str, language: str = "text") -> str:
    """A Markdown block that nothing in it can close."""
    fence = _backticks(content).ljust(3, "`")
    return f"{fence}{language}\n{content.strip(chr(10))}\n{fence}"


def _fraction(value: Decimal | Fraction) -> str:
    if isinstance(value, Decimal):
        return f'F("{text(value)}")'
    # Unlike an int, a Decimal may be printed however long it is.
    return f'F("{Decimal(value.numerator)}/{Decimal(value.denominator)}")'.replace('/1"', '"')


def _listed(items: Iterable[Any]) -> str:
    line = ", ".join(map(str, items))
    if len(line) < 80:
        return f"[{line}]"
    lines = textwrap.wrap(line, 95, break_long_words=False, break_on_hyphens=False)
    return "[\n" + "".join(f"    {part}\n" for part in lines) + "]"
