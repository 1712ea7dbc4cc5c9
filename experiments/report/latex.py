"""A main table as LaTeX, with booktabs rules. Any text is escaped so that it compiles."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from itertools import groupby, takewhile

from experiments.report.formatting import TextColumn, groups

_HEADING_WIDTH = 12
_ROWS_ON_PAGE = 42
_CHARACTERS_ON_LINE = 104
_POWER = re.compile(r"(?<=\d)e\+?(-?)0*(\d+)")
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma "
    "sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_SIGNS = {
    **{
        letter: name if name == "o" else rf"\{name}"
        for letter, name in zip("αβγδεζηθικλμνξοπρςστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK.split(), strict=True)
    },
    **{digit: f"_{k}" for k, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{"|": "|", "<": "<", ">": ">", "−": "-", "²": "^2", "ᵀ": r"^\top", "µ": r"\mu"},
    **{"≤": r"\le", "≥": r"\ge", "×": r"\times", "∞": r"\infty", "±": r"\pm"},
}
_COMBINING = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_COMBINING, "`'^~=u.\"rHvc", strict=True))
_KNOWN_TO_LATEX = "ßæÆœŒøØłŁ–—‘’“”…"
_ESCAPES = str.maketrans(
    {
        **{sign: rf"\{sign}" for sign in "&%$#_{}"},
        # After the end of a row, LaTeX would read these as its arguments.
        **{sign: f"{{{sign}}}" for sign in "[]*"},
        **{sign: f"${command}$" for sign, command in _SIGNS.items()},
        **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
        "`": r"\textasciigrave{}",
    }
)


def latex_table(columns: Sequence[TextColumn], caption: str, name: str) -> str:
    """A floating table labelled ``tab:NAME``, for a document that loads the package booktabs.

    One that is too long or too wide for a page goes on in further floats of the same number.
    """
    label = re.sub(r"[^A-Za-z0-9_-]", lambda found: f"{ord(found[0]):x}", name)
    parts = [
        [column._replace(cells=column.cells[start : start + _ROWS_ON_PAGE]) for column in part]
        for part in _narrow_parts(columns)
        for start in range(0, len(part[0].cells) or 1, _ROWS_ON_PAGE)
    ]
    first = [rf"\caption{{{_prose(caption)}}}", rf"\label{{tab:{label}}}"]
    continued = [rf"Table~\ref{{tab:{label}}}, continued.\par"]
    lines = [r"% This needs \usepackage{booktabs}. With graphicx, a wide table shrinks to fit."]
    for k, part in enumerate(parts):
        lines += [
            r"\begin{table}[!htbp]",
            r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
            *(continued if k else first),
            r"\smallskip",
            r"\sbox0{%",
            *_tabular(part),
            r"\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\box0}}\fi\fi",
            r"\makebox[\linewidth]{\usebox0}",
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def _narrow_parts(columns: Sequence[TextColumn]) -> list[list[TextColumn]]:
    """The columns in parts that each fit a page, and each start with those that name the row."""
    keys = list(takewhile(lambda c: c.heading == "n" or not c.is_numeric, columns))[:6]
    parts = [keys.copy()]
    for group, run in groupby(columns[len(keys) :], key=lambda column: column.group):
        members = list(run)
        is_whole = group and _width([*keys, *members]) <= _CHARACTERS_ON_LINE
        for more in [members] if is_whole else [[column] for column in members]:
            if _width([*parts[-1], *more]) > _CHARACTERS_ON_LINE and len(parts[-1]) > len(keys):
                parts.append(keys.copy())
            parts[-1] += more
    return parts


def _width(columns: Sequence[TextColumn]) -> int:
    """About how many characters wide they are. A power of ten takes two more than its text."""
    return sum(
        1 + max(len(text) + 2 * len(_POWER.findall(text)) for text in (*_lines(c), *c.cells, ""))
        for c in columns
    )


def _tabular(columns: Sequence[TextColumn]) -> list[str]:
    cells = [list(map(_number if c.is_numeric else _text, c.cells)) for c in columns]
    above, rules, start = [], "", 1
    for group, count in groups(columns):
        above.append(rf"\multicolumn{{{count}}}{{c}}{{{_prose(group)}}}")
        rules += rf"\cmidrule(lr){{{start}-{start + count - 1}}}" if group else ""
        start += count
    return [
        rf"\begin{{tabular}}{{{''.join('r' if c.is_numeric else 'l' for c in columns)}}}",
        r"\toprule",
        *([" & ".join(above) + r" \\", rules] if rules else []),
        " & ".join(map(_heading, columns)) + r" \\",
        r"\midrule",
        *(" & ".join(row) + r" \\" for row in zip(*cells, strict=True)),
        r"\bottomrule",
        r"\end{tabular}}",
    ]


def _lines(column: TextColumn) -> list[str]:
    return textwrap.wrap(column.heading, _HEADING_WIDTH, break_long_words=False)


def _prose(text: str) -> str:
    """A caption or a heading, with the letter n in italics and 1e-6 as a power of ten."""
    pieces = re.split(r"((?<![\w.:'/-])(?:n(?: = \d+(?:,\d{3})*)?|[\d.]+e[-+]\d+)(?![\w/-]))", text)
    return "".join(_number(piece) if k % 2 else _text(piece) for k, piece in enumerate(pieces))


def _heading(column: TextColumn) -> str:
    """A column's heading, in several lines if it is long."""
    lines = _lines(column)
    side, body = "r" if column.is_numeric else "l", r"\\".join(map(_prose, lines))
    if len(lines) < 2:
        return body
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{body}\end{{tabular}}"


def _text(text: str) -> str:
    """Any text as LaTeX that prints it, and does nothing else."""
    plain = re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", unicodedata.normalize("NFC", text))
    plain = re.sub(r"[^ -~]", lambda found: _letter(found[0]), plain.translate(_ESCAPES))
    return re.sub(r"-(?=-)", "-{}", plain)


def _letter(letter: str) -> str:
    """A character outside ASCII. Where pdfLaTeX would stop at it, that prints its code instead."""
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    if letter in _KNOWN_TO_LATEX:
        return letter
    return rf"{{\ifdefined\Umathchar {letter}\else U+{ord(letter):04X}\fi}}"


def _number(text: str) -> str:
    """Each number of a cell in mathematics. A word may stand between two of them."""
    text = _POWER.sub(r"{\\times}10^{\1\2}", text)
    text = re.sub(r"(?<![\d.])1\{\\times\}", "", text)
    text = re.sub(r" (to|of) ", r"$ \1 $", text)
    return text and "$" + text.replace("inf", r"\infty").replace(",", "{,}") + "$"
