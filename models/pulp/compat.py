"""Everything that differs between PuLP 3 and PuLP 4, which needs Python 3.12."""

from collections.abc import Iterable
from importlib.metadata import version
from typing import Any

import pulp

_IS_PULP_3 = version("pulp").startswith("3.")


def linear(variables: Iterable[pulp.LpVariable], coefficients: Iterable[float]) -> Any:
    """Σ coefficient × variable, without the expression per term that ``lpSum`` would be given."""
    terms = zip(variables, coefficients, strict=True)
    return (
        pulp.LpAffineExpression(terms) if _IS_PULP_3 else pulp.LpAffineExpression.from_list(terms)
    )
