"""Reading a distribution such as ``norm(0, 1)``. The text is parsed, never evaluated."""

import difflib
import re
from typing import Any

from scipy import stats

from experiments.errors import InputError, Note
from experiments.files.reader.numbers import NumberError, NumberFormat

_CALL = re.compile(r"(?:scipy\.)?(?:stats\.)?(\w+) *(?:\(([^()]*)\))?", re.ASCII)


def parse_marginal(text: str, note: Note) -> Any:
    """A frozen SciPy distribution. ``note`` is told its parameters by name."""
    call = _CALL.fullmatch(text.strip())
    if call is None:
        raise InputError(
            f'--marginal takes a SciPy name and numbers, as in "gamma(2, scale=3)", not {text!r}'
        )
    laws = {
        name: law
        for name, law in vars(stats).items()
        if isinstance(law, stats.rv_continuous | stats.rv_discrete)
    }
    name = call[1].lower()
    if name not in laws:
        close = difflib.get_close_matches(name, laws)
        hint = f"; did you mean {' or '.join(close)}?" if close else ""
        raise InputError(f"--marginal: scipy.stats has no distribution {call[1]!r}{hint}")

    law = laws[name]
    shapes = law.shapes.split(", ") if law.shapes else []
    defaults = {"loc": 0.0, "scale": 1.0} if isinstance(law, stats.rv_continuous) else {"loc": 0.0}
    parameters = [*shapes, *defaults]
    usage = f"{name} takes {', '.join(parameters)}"
    values: dict[str, float] = {}
    for position, argument in enumerate(call[2].split(",") if (call[2] or "").strip() else []):
        key, _, number = (part.strip() for part in argument.rpartition("="))
        key = key or "".join(parameters[position : position + 1])
        if key not in parameters or key in values:
            raise InputError(f"--marginal: {argument.strip()!r} does not fit; {usage}")
        try:
            values[key] = float(NumberFormat().parse(number))
        except NumberError as error:
            raise InputError(f"--marginal: {key} {error}") from None
    if missing := [shape for shape in shapes if shape not in values]:
        raise InputError(f"--marginal: {', '.join(missing)} is missing; {usage}")
    named = ", ".join(f"{key}={(defaults | values)[key]:.15g}" for key in parameters)
    note(f"the marginal is {name}({named})")
    try:
        return law(**values)
    except (TypeError, ValueError, IndexError) as error:
        raise InputError(f"--marginal: SciPy rejects {text!r}: {error}") from None
