"""A million draws from a synthesized group, against inverting the marginal at beta draws."""

from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import closedform as cf
from experiments.metrics import race

DRAWS = 10**6
REPEATS = 7
MARGINALS = {"norm": stats.norm(), "expon": stats.expon(), "gamma(2)": stats.gamma(2)}


def floor(marginal: Any, rng: np.random.Generator) -> Any:
    return marginal.ppf(rng.beta(2, 3, DRAWS))


def main() -> None:
    rng = np.random.default_rng(0)
    for name, marginal in MARGINALS.items():
        for n in (4, 500):
            weights = rng.dirichlet(np.ones(n))
            largest = int(weights.argmax())  # This group mixes the most components.
            for family in ("uniform", "beta"):
                group = cf.synthesize(marginal, weights, family).conditionals[largest]
                sides = partial(group.rvs, DRAWS, rng), partial(floor, marginal, rng)
                (ours, _), (theirs, _) = race(*sides, repeats=REPEATS)
                print(f"{name}, {n} {family} groups: {ours:.3f} s, ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    main()
