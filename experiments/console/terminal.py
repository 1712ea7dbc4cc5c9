"""Results go to standard output; progress and messages go to standard error."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING

from rich import box
from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.markup import escape
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    import pandas as pd

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_IN_ASCII = {
    **dict(zip("₀₁₂₃₄₅₆₇₈₉−–—“”‘’×µŪÛ", "0123456789---\"\"''xuUU", strict=True)),
    **{raised: f"^{plain}" for raised, plain in zip("²³⁶ᵀ", "236T", strict=True)},
    **{"…": "...", "≤": "<=", "≥": ">=", "±": "+-", "∞": "inf", "α": "alpha", "β": "beta"},
}
_UNLIMITED = 10_000
_WIDTH = 100
_NARROWEST = 8
_LOG_EVERY_S = 15


def _harmless(text: str) -> str:
    """Text that sends the terminal no commands, and that the output's encoding can hold."""
    text = _CONTROL.sub(" ", text)
    return text if text.isascii() else "".join(map(_encodable, text))


def _encodable(character: str) -> str:
    """Output that is piped on Windows has a code page, which lacks most mathematical signs."""
    try:
        character.encode(getattr(sys.stdout, "encoding", None) or "utf-8")
    except UnicodeEncodeError:
        return _IN_ASCII.get(character) or character.encode("ascii", "backslashreplace").decode()
    return character


def note(message: str) -> None:
    print(_harmless(message), file=sys.stderr, flush=True)


def say(text: str = "") -> None:
    print(_harmless(text))


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def shorten(text: str, width: int = _WIDTH) -> str:
    """At most so many columns, with an ellipsis where it was cut."""
    line = Text(_harmless(text))
    line.truncate(width, overflow="ellipsis")
    return _harmless(line.plain)


def wrap(text: str, width: int = _WIDTH) -> list[str]:
    return [line.plain.rstrip() for line in Text(_harmless(text)).wrap(Console(), width)]


def bullet(sentence: str) -> list[str]:
    return [("  " if k else "- ") + line for k, line in enumerate(wrap(sentence, _WIDTH - 2))]


def say_sentences(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        print(*bullet(sentence), sep="\n")


def table_lines(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    numeric: Sequence[bool] = (),
    *,
    fit: bool = False,
) -> list[str]:
    """Lay out a table, with the ``numeric`` columns aligned right.

    With ``fit``, the widest columns of text are shortened until it fits the screen. A number is
    never cut short, since that is worse than a long line.
    """
    if fit:
        header, *rows = _fitted([header, *rows], numeric or [False] * len(header))
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for k, name in enumerate(header):
        table.add_column(
            Text(_harmless(name)), justify="right" if numeric and numeric[k] else "left"
        )
    for row in rows:
        table.add_row(*(Text(_harmless(cell)) for cell in row))
    lines = Console(width=_UNLIMITED).render_lines(table, pad=False)
    return ["".join(segment.text for segment in line).rstrip() for line in lines]


def _fitted(rows: list[Sequence[str]], numeric: Sequence[bool]) -> list[Sequence[str]]:
    rows = [list(map(_harmless, row)) for row in rows]
    widths = [min(max(map(cell_len, column)), _WIDTH) for column in zip(*rows, strict=True)]
    texts = [k for k, is_number in enumerate(numeric) if not is_number]
    while texts and sum(widths) + 2 * (len(widths) - 1) > _WIDTH:
        if widths[widest := max(texts, key=widths.__getitem__)] <= _NARROWEST:
            break
        widths[widest] -= 1
    return [list(map(_without_middle, row, widths)) for row in rows]


def _without_middle(text: str, width: int) -> str:
    """Shorten a cell in its middle, since names and options tend to differ at their ends."""
    if cell_len(text) <= width:
        return text
    dots = _encodable("…")
    room = width - len(dots)
    tail = set_cell_size(text[::-1], (room + 1) // 2)[::-1]
    return f"{set_cell_size(text, room // 2)}{dots}{tail}"


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[bool] = ()
) -> None:
    print(*table_lines(header, rows, numeric), sep="\n")


def print_frame(frame: "pd.DataFrame") -> None:
    """Print a DataFrame with rounded numbers, and without the columns that say nothing."""
    from experiments.report.formatting import informative, is_numeric, shown

    frame = informative(frame)
    header = list(frame.columns)
    rows = (list(map(shown, row, header)) for row in frame.itertuples(index=False))
    print_table(header, rows, [is_numeric(frame[name]) for name in header])


@contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """Yield ``update(study, done, total)``, which draws a bar per study on a terminal.

    In a log or a notebook it writes a line when a study ends, and every 15 seconds until then.
    A total of 0 is one that is not yet known.
    """
    # Rich would draw in a notebook only with ipywidgets, and otherwise warn and show nothing.
    console = Console(stderr=True, force_jupyter=False)
    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    # Notebooks set FORCE_COLOR, which makes Rich take any stream for a terminal.
    is_live = console.is_interactive and sys.stderr.isatty()
    bars = Progress(*columns, console=console, refresh_per_second=4, disable=not is_live)
    tasks: dict[str, TaskID] = {}
    said_at = monotonic()

    def update(study: str, done: int, total: int) -> None:
        nonlocal said_at
        if is_new := study not in tasks:
            tasks[study] = bars.add_task(escape(_harmless(study)), total=total or None)
        bars.update(tasks[study], completed=done)
        is_due = done == total if total else is_new
        if not is_live and (is_due or monotonic() - said_at > _LOG_EVERY_S):
            note(f"{study}: {done:,} " + (f"of {total:,} done" if total else "so far"))
            said_at = monotonic()

    with bars:
        yield update
