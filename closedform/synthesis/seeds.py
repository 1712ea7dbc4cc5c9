"""Where a draw gets its random numbers."""

from typing import TypeAlias

import numpy as np

Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | None


def generator(random_state: Seed) -> np.random.Generator:
    """The generator for a ``random_state``. None follows ``np.random.seed``, as in SciPy."""
    if random_state is None:
        entropy = np.random.randint(2**32, size=4, dtype=np.uint32)  # noqa: NPY002
        return np.random.default_rng(entropy)
    return np.random.default_rng(random_state)  # type: ignore[arg-type, unused-ignore]
