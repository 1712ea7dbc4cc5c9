"""Declaring once the keywords, or the flags, that several functions share."""

import inspect
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, ParamSpec, TypedDict, TypeVar, get_args, get_type_hints

_P = ParamSpec("_P")
_R = TypeVar("_R")


class ReadKeywords(TypedDict, total=False):
    """The keywords that say how to read a table, for a function's ``**shared``."""

    header: bool | None
    p_column: str | int | None
    q_column: str | int | None
    label_column: str | int | None
    sheet: str | int | None
    rows: str | int | Iterable[int] | None
    decimal: str | None
    skip_missing: bool


def spelt_out(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Make a function that ends in ``**shared: Unpack[Keywords]`` act as if it named each keyword.

    ``help``, a notebook and Typer then see them in its signature, and any other keyword is a
    ``TypeError``. The default that the signature shows is None, or False for a switch.
    """
    signature = inspect.signature(function)
    *parameters, shared = signature.parameters.values()
    (keywords,) = get_args(shared.annotation)
    types = get_type_hints(keywords)
    for name, annotation in get_type_hints(keywords, include_extras=True).items():
        default = False if types[name] is bool else None
        parameters.append(
            shared.replace(
                name=name, kind=shared.KEYWORD_ONLY, default=default, annotation=annotation
            )
        )
    known = {one.name for one in parameters if one.kind != one.VAR_POSITIONAL}

    @wraps(function)
    def checked(*arguments: _P.args, **given: _P.kwargs) -> _R:
        if unknown := [name for name in given if name not in known]:
            raise TypeError(
                f"{function.__name__}() got an unexpected keyword argument {unknown[0]!r}"
            )
        return function(*arguments, **given)

    vars(checked)["__signature__"] = signature.replace(parameters=parameters)
    return checked


def passed_on(arguments: dict[str, Any]) -> dict[str, Any]:
    """The ``locals()`` of such a function as keywords, with those in ``shared`` among them."""
    return {name: arguments[name] for name in arguments.keys() - {"shared"}} | arguments["shared"]
