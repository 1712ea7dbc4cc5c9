"""From the bytes of a user's file to a table of numbers, and what the user says about how."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from experiments.errors import InputError


@dataclass(frozen=True)
class ReadOptions:
    """The reader's flags. Where one is None, the reader decides or refuses the file."""

    header: bool | None = None
    p_column: str | int | None = None
    """A heading, or a position from 1. So are the next two, and ``sheet``."""
    q_column: str | int | None = None
    label_column: str | int | None = None
    sheet: str | int | None = None
    rows: str | None = None
    """The rows that are data, such as ``3-6,8``, by the numbers that our messages use."""
    decimal: str | None = None
    skip_missing: bool = False
    sheet_flag: str = "--sheet"
    rows_flag: str = "--rows"
    """The flags that a message names, since ``synthesize`` has them for each of its files."""

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal takes . or , and not {self.decimal!r}")

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> "ReadOptions":
        """Pick the reader's options out of all the arguments of a command."""
        given = {f.name: keywords[f.name] for f in fields(cls) if f.name in keywords}
        if (rows := given.get("rows")) is not None:
            is_list = isinstance(rows, Iterable) and not isinstance(rows, str)
            given["rows"] = ",".join(map(str, rows if is_list else [rows]))
        return cls(**given)

    @property
    def flags(self) -> dict[str, str | bool]:
        """The options that were given, named as on the command line but with underscores."""
        given = asdict(self) | {"no_header": self.header is False}
        return {
            name: value if value is True else str(value)
            for name, value in given.items()
            if value is not None and value is not False and not name.endswith("_flag")
        }

    def check_unused(self, needed: str) -> None:
        """Refuse the options when there is no file for them. ``needed`` is what would give one."""
        for name in self.flags:
            if name not in ("header", "no_header"):  # These have always been accepted.
                raise InputError(f"--{name.replace('_', '-')} needs {needed}")


NO_OPTIONS = ReadOptions()
