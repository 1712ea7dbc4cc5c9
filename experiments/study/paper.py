"""The examples of Austgen, Hasenbein and Kutanoglu, as their paper prints them."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from closedform.arithmetic import Array


@dataclass(frozen=True)
class Example:
    """The weights of one example and the matrices printed for it, as exact fractions."""

    p: Array
    q: Array
    u_bar: Array
    """The printed optimum of (P)."""
    u_hat: Array | None = None
    """The printed optimum of (P-Perm), whose row i is matched with corner ``matching[i]``."""
    matching: tuple[int, ...] = ()


def _exact(text: str) -> Array:
    return np.array([list(map(Fraction, row.split())) for row in text.split(";")]).squeeze()


_P_1 = _exact("1/2 1/4 1/8 1/8")
_U_1 = _exact("1 0 0 0; 0 1 0 0; 3/8 1/8 1/2 0; 9/16 3/16 0 1/4")

EXAMPLES = {
    "Example 1 with its printed q": Example(_P_1, _exact("1/20 1/5 7/20 2/5"), _U_1),
    "Example 1 with q corrected": Example(_P_1, _exact("1/8 1/8 1/4 1/2"), _U_1),
    "Example 2": Example(
        _exact("3/10 2/5 1/10 1/5"),
        _exact("1/8 3/8 3/10 1/5"),
        _exact("1 0 0 0; 0 1 0 0; 7/12 1/12 1/3 0; 0 0 0 1"),
        _exact("0 1/5 4/5 0; 0 1 0 0; 1 0 0 0; 0 0 0 1"),
        (2, 1, 0, 3),
    ),
    "Example 3": Example(
        _exact("1/4 1/4 1/4 1/4"),
        _exact("1/3 1/9 1/2 1/18"),
        _exact("3/4 5/48 0 7/48; 0 1 0 0; 0 5/24 1/2 7/24; 0 0 0 1"),
        _exact("0 0 3/4 1/4; 0 0 0 1; 7/18 1/2 0 1/9; 1 0 0 0"),
        (2, 3, 1, 0),
    ),
}
