"""The closed form on a stack of instances and on one long instance, against bare NumPy."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import closedform as cf
from closedform.arithmetic import Array
from experiments.metrics import race

REPEATS = 7


def bare_uniqueness(p: Array, q: Array) -> Any:
    return ((p > q).sum(axis=-1) <= 1) | ((p < q).sum(axis=-1) <= 1)


def two_argsorts(p: Array, q: Array) -> Any:
    return np.argsort(p), np.argsort(q)


def three_volumes(p: Array, q: Array) -> Any:
    solvers = cf.max_trace, cf.max_permuted_trace, cf.max_volume
    return [solve(p, q).log_abs_det for solve in solvers]


def compare(ours: Callable[..., Any], floor: Callable[..., Any], shape: tuple[int, ...]) -> None:
    p, q = np.random.default_rng(0).dirichlet(np.ones(shape[-1]), (2, *shape[:-1]))
    (seconds, _), (theirs, _) = race(partial(ours, p, q), partial(floor, p, q), repeats=REPEATS)
    work = f"{ours.__name__} against {floor.__name__}, shape {shape}"
    print(f"{work}: {seconds:.3f} s, ratio {seconds / theirs:.2f}")


def main() -> None:
    compare(cf.is_unique, bare_uniqueness, shape=(10**5, 10))
    compare(three_volumes, two_argsorts, shape=(10**5, 10))
    compare(cf.max_permuted_trace, two_argsorts, shape=(10**6,))


if __name__ == "__main__":
    main()
