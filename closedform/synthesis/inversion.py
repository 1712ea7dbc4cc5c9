"""Inverting a non-decreasing function on [0, 1]."""

from collections.abc import Callable

import numpy as np

from closedform.arithmetic import Array


def crossing(function: Callable[[Array], Array], levels: Array, *, last: bool = False) -> Array:
    """The first z at which ``function`` reaches each level, or the ``last`` before it passes it.

    The two differ where the function is flat. Levels lie strictly between 0 and 1.
    """
    # Imported here because scipy.optimize is slow to load and brings a solver with it.
    from scipy.optimize.elementwise import find_root

    def excess(z: Array, level: Array) -> Array:
        difference = function(z.ravel()).reshape(z.shape) - level
        # An exact hit would end the search anywhere on a flat stretch.
        nudge = np.maximum(level * np.finfo(float).eps ** 2, np.finfo(float).smallest_subnormal)
        return np.where(difference == 0, -nudge if last else nudge, difference)

    with np.errstate(all="ignore"):
        found = find_root(excess, (0.0, 1.0), args=(levels,), tolerances={"fatol": 0})
    # Rounding can leave function(1) just short of a level, and then nothing is bracketed.
    return np.where(found.status == -1, 1.0, found.x)
