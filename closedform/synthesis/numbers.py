"""Reading a user's numbers without taking a missing one for data."""

import numpy as np

from closedform.arithmetic import Array
from closedform.missing import missing_as_nan, missing_entries


class SynthesisError(ValueError):
    """The marginal, the transforms or the matrix cannot give coherent distributions."""


def floats(values: object) -> Array:
    """``values`` as floats, with NaN for those that are missing."""
    array = missing_as_nan(values)
    if array.dtype.kind == "c":
        raise TypeError("they are complex")
    # pandas converts its own types, such as times in a zone, better than NumPy does.
    return np.asarray(values if array.dtype == object else array, dtype=float)


def finite_values(values: object, name: str) -> Array:
    """``values`` as floats, or an error that names the first that is not a finite number."""
    try:
        missing, word = missing_entries(values)
        if not missing.any():
            array = floats(values)
    except (TypeError, ValueError, OverflowError) as error:
        raise SynthesisError(f"{name} must be numbers: {error}") from error
    if missing.any():
        raise SynthesisError(f"{name}[{missing.argmax()}] is {word}; it must be finite")
    if (bad := np.flatnonzero(~np.isfinite(array))).size:
        raise SynthesisError(f"{name}[{bad[0]}] is {array.flat[bad[0]]}; it must be finite")
    return array
