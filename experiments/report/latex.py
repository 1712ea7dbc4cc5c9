"""A main table as LaTeX, with booktabs rules. Any text is escaped so that it compiles."""

import re
import textwrap
import unicodedata

import pandas as pd

from experiments.report.formatting import TextColumn, as_text, informative

_HEADING_WIDTH = 11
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


def latex_table(table: pd.DataFrame, caption: str, name: str) -> str:
    """A floating table labelled ``tab:NAME``, for a document that loads the package booktabs."""
    columns = as_text(informative(table))
    cells = [list(map(_number if c.is_numeric else _text, c.cells)) for c in columns]
    label = re.sub(r"[^A-Za-z0-9_-]", lambda found: f"{ord(found[0]):x}", name)
    lines = [
        r"% This needs \usepackage{booktabs}.",
        r"\begin{table}[htbp]",
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\caption{{{_text(caption)}}}",
        rf"\label{{tab:{label}}}",
        r"\smallskip",
        rf"\begin{{tabular}}{{{''.join('r' if c.is_numeric else 'l' for c in columns)}}}",
        r"\toprule",
        " & ".join(map(_heading, columns)) + r" \\",
        r"\midrule",
        *(" & ".join(row) + r" \\" for row in zip(*cells, strict=True)),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _heading(column: TextColumn) -> str:
    """A column's heading, in several lines if it is long."""
    lines = textwrap.wrap(column.heading, _HEADING_WIDTH, break_long_words=False)
    side, body = "r" if column.is_numeric else "l", r"\\".join(map(_text, lines))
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
    text = re.sub(r"e\+?(-?)0*(\d+)", r"\\times 10^{\1\2}", text)
    text = re.sub(r" (to|of) ", r"$ \1 $", text)
    return text and "$" + text.replace("inf", r"\infty").replace(",", "{,}") + "$"
