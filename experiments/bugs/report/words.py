"""How a solve and its numbers are spelt, in the report and on the terminal."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from experiments.bugs.faults import WITHOUT_ANSWER, Fault
from experiments.jobs import Row, Setup
from experiments.judging import Verdict
from models import catalog


def route(setup: Setup) -> str:
    """Name a setup in a few words, such as ``primal paper, matrix, highs``."""
    solver = f"{setup.solver} {setup.options_text}".strip()
    return f"{setup.problem} {setup.formulation}, {setup.layer}, {solver}"


def outcome(row: Row) -> str:
    """Say in a few words how the solve of a row ended."""
    if row["verdict"] == Verdict.CORRECT:
        return "correct"
    if row["verdict"] == Verdict.TIME_LIMIT:
        return "out of time"
    if row["verdict"] == Verdict.WRONG:
        errors = {Fault.VIOLATION: "residual", Fault.WRONG_DUALS: "dual_residual"}
        error = errors.get(row["cause"], "objective")
        digits = 10 if error == "objective" else 2
        return f"{row['cause']} ({error} {row[error]:.{digits}g})"
    if row["cause"] in (Fault.FALSE_INFEASIBLE, Fault.FALSE_UNBOUNDED):
        return str(row["cause"])
    ending = row["cause"] or WITHOUT_ANSWER.get(row["verdict"], row["verdict"])
    return f"{ending}: {row.get('message') or row['status']}"


def build_of(setup: Setup) -> str:
    """The engine's name and version."""
    name = catalog.engine_name(setup.target)
    return f"{name} {catalog.engine_version(setup.layer, setup.target)}".removesuffix(" unknown")


def fraction(value: Fraction | float) -> str:
    """Python source for an exact number."""
    # Unlike an int, a Decimal may be printed however long it is.
    top, bottom = map(Decimal, value.as_integer_ratio())
    return f'F("{top}")' if bottom == 1 else f'F("{top}/{bottom}")'


def render(template: str, /, **values: object) -> str:
    return _templates().get_template(f"{template}.jinja").render(values)


def has_template(template: str) -> bool:
    return f"{template}.jinja" in _templates().list_templates()


def has_block(template: str, block: str) -> bool:
    return block in _templates().get_template(f"{template}.jinja").blocks


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters.update(
        code=code, fenced=_fenced, fraction=fraction, outcome=outcome, repr=_literal
    )
    return templates


def _literal(value: object) -> str:
    return 'float("inf")' if value == float("inf") else repr(value)


def _backticks(content: str) -> str:
    return max(re.findall("`+", content), key=len, default="") + "`"


def code(value: object) -> str:
    """A Markdown span for text that is not ours. It may stand in a table."""
    content = " ".join(str(value).split()).replace("|", r"\|")
    ticks, pad = _backticks(content), " " if "`" in content else ""
    return f"{ticks}{pad}{content}{pad}{ticks}" if content else ""


def _fenced(content: str, language: str = "text") -> str:
    """A Markdown block that nothing in it can close."""
    fence = _backticks(content).ljust(3, "`")
    return f"{fence}{language}\n{content.strip(chr(10))}\n{fence}"
