"""Numbers as people type them: decimal commas, thousands separators, percentages and fractions."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Texts: TypeAlias = NDArray[Any]
"""Strings in a NumPy array, which takes a third of the memory of a list."""

MAX_LENGTH = 100
MAX_EXPONENT = 400
YEAR = re.compile(r"(19|20)\d\d(/\d\d|/20\d\d)?")
FORMULA, TOTAL_FORMULA = "=formula", "=total"
"""These stand in a workbook's cells for the formulas whose values were not stored."""
NO_VALUE = "is a formula without a stored value; recalculate and save it in Excel or LibreOffice"

_SPELLING = str.maketrans(
    {"\u2212": "-", "\u2044": "/", "\u2019": "'", "\u00a0": " ", "\u202f": " ", "\u2009": " "}
    | {chr(ord(sign) + 0xFEE0): sign for sign in "0123456789.,+-/%"}  # Their full-width forms.
)
_PLAIN = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[eE]([+-]?\d+))?", re.ASCII)
_GROUPED = re.compile(
    r"([+-]?[1-9]\d{0,2}([,. '])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?", re.ASCII
)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_NUMBER_LIKE = re.compile(r"[+-]?[.,]?\d[\d.,' ]*([eE][+-]?\d+)? *(/ *[\d.,]+)? *%?", re.ASCII)
_MISSING = re.compile(r"[-+]?(nan|inf(inity)?)|<?n/?a>?|nat|null|none|#[a-z/0]+[!?]|#n/a|[-–—.?]+")
_SIGNS = "$€£¥₹<>≤≥~≈()* "
CURRENCIES = "$€£¥₹₩₽₺"
_CURRENCY = re.compile(rf"(?:^|(?<=^-))[{CURRENCIES}] ?| ?[{CURRENCIES}]$")
_BELOW_A_MILLION = re.compile(r"0|[+-]?[1-9]\d{0,2}([.,]\d{3})?", re.ASCII)


class NumberError(ValueError):
    """What is wrong with a cell. The message continues a sentence that begins with its name."""


class Stored(str):
    """A number that a workbook or JSON holds as a number, so its point is surely a decimal mark."""


def _bare(cell: str) -> str:
    """A cell in ASCII digits and marks, without its currency sign."""
    return _CURRENCY.sub("", cell.translate(_SPELLING), 1)


def looks_numeric(text: str) -> bool:
    return bool(_NUMBER_LIKE.fullmatch(_bare(text))) or text == FORMULA


def is_missing(text: str) -> bool:
    """Whether this is how software writes a missing number: NaN, NA, null, #N/A, a dash."""
    return _MISSING.fullmatch(text.lower()) is not None


def stands_for_number(text: str) -> bool:
    """Whether this is in the place of a number, even if it is none: NaN, (10), <5."""
    return is_missing(text) or looks_numeric(text.lstrip("-").strip(_SIGNS))


def counts_rows(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    return any(all(cell == str(k) for k, cell in enumerate(cells, start)) for start in (0, 1))


def are_years(cells: Sequence[str], share: float = 1 / 2) -> bool:
    return sum(bool(YEAR.fullmatch(cell)) for cell in cells) > share * len(cells)


def parse_plain(cells: list[bytes]) -> NDArray[np.float64]:
    """Parse many cells quickly if all are plain floats. Otherwise every value is NaN."""
    is_plain = not b"".join(cells).translate(None, b"0123456789.e-+E")
    if is_plain and max(map(len, cells)) <= MAX_LENGTH:
        with suppress(ValueError):  # Such as 1-2.
            return np.fromiter(map(float, cells), float, len(cells))
    return np.full(len(cells), np.nan)


def may_have_thousands(cells: Iterable[str], *, has_whole: bool) -> bool:
    """Whether the cells are like 1.250 and 870. With ``has_whole``, the 870 stands elsewhere."""
    for text in map(_bare, cells):
        if not (found := _BELOW_A_MILLION.fullmatch(text)):
            return False
        has_whole |= not found[1] and text != "0"
    return has_whole


def _decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that the unambiguous cells use."""
    marks = set()
    for cell in cells:
        if "," in cell or ("." in cell and "." not in marks):
            text = _bare(cell).rstrip("% ")
            if looks_numeric(text) and not _AMBIGUOUS.fullmatch(text):
                grouped = _GROUPED.fullmatch(text)
                if grouped is None:
                    marks.add("," if "," in text else ".")
                elif mark := grouped[3] or {",": ".", ".": ","}.get(grouped[2]):
                    marks.add(mark)
    return marks


@dataclass(frozen=True)
class NumberFormat:
    """How to read the numbers of one file."""

    point_is_decimal: bool | None = True
    """Whether 1.234 is a decimal or a thousand and more. None if that is not known."""
    comma_is_decimal: bool | None = None
    exact: bool = False
    decimal: str | None = None
    """The mark that the user gave. A number with the other one is then an error."""

    @classmethod
    def infer(
        cls, cells: Iterable[str], decimal: str | None, *, wary: bool, exact: bool
    ) -> "NumberFormat":
        """Decide what 1.234 and 1,234 mean, from ``decimal`` or else from the other cells.

        With no evidence, 1.234 is a decimal unless there is reason to be ``wary``.
        """
        marks = {decimal} if decimal else _decimal_marks(cells)
        if len(marks) == 1:
            return cls("." in marks, "," in marks, exact, decimal)
        return cls(None if marks or wary else True, None, exact)

    def parse(self, cell: str) -> float | Fraction:
        if not cell:
            raise NumberError("is empty")
        if cell in (FORMULA, TOTAL_FORMULA):
            raise NumberError(NO_VALUE)
        if len(cell) > MAX_LENGTH:
            raise NumberError(f"is longer than the limit of {MAX_LENGTH} characters for a number")
        plain = self.point_is_decimal and not self.exact and _PLAIN.fullmatch(cell)
        if plain and 0 < abs(value := float(cell)) < math.inf:
            return value

        text = _bare(cell)
        numerator, slash, denominator = text.removesuffix("%").partition("/")
        number = self._decimal(numerator.strip(), cell)
        if slash:
            if not (divisor := self._decimal(denominator.strip(), cell)):
                raise NumberError(f"is {cell!r}, which divides by zero")
            number /= divisor
        if text.endswith("%"):
            number /= 100
        return number if self.exact else _as_float(number, cell)

    def _decimal(self, text: str, cell: str) -> Fraction:
        if self.decimal and _decimal_marks([text]) - {self.decimal}:
            raise NumberError(f"is {cell!r}, which does not fit --decimal {self.decimal}")
        if _AMBIGUOUS.fullmatch(text):
            is_decimal = self.comma_is_decimal if "," in text else self.point_is_decimal
            whole = re.sub("[.,]", "", text)
            if is_decimal is None:
                raise NumberError(
                    f"is {cell!r}, which could be {whole} or a decimal; "
                    "pass --decimal . or --decimal , to say which is the decimal mark"
                )
            text = text if is_decimal else whole
        elif grouped := _GROUPED.fullmatch(text):
            text = f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}"
        plain = _PLAIN.fullmatch(text.replace(",", "."))
        if plain is None:
            has_unit = re.search(r"\d ?[^\W\d]+$|[$€£¥₹]", text)
            cure = "; take the unit off" if has_unit else ""
            raise NumberError(f"is {cell!r}, which is not a number{cure}")
        if abs(int(plain[2] or 0)) > MAX_EXPONENT:
            raise NumberError(f"is {cell!r}, past the limit of ±{MAX_EXPONENT} for an exponent")
        return Fraction(plain[0])


def _as_float(number: Fraction, cell: str) -> float:
    with suppress(OverflowError):
        if (value := float(number)) or not number:
            return value
    raise NumberError(f"is {cell!r}, which is outside the range of floating-point numbers")
