"""Whole commands for the three tables, each against a plain script that does the same work."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from experiments.metrics import race

EXAMPLES = Path(__file__).parent.parent / "examples"
THE_SAME_SOLVES = "import three_tables; three_tables.tables([4, 8, 12], 200)"
DRAW_AND_COUNT = """
import numpy as np
rng, unique = np.random.default_rng(0), 0
for _ in range(1000):
    p, q = rng.dirichlet(np.ones(12), (2, 10**5))
    unique += (((p > q).sum(axis=-1) <= 1) | ((p < q).sum(axis=-1) <= 1)).sum()
"""
# Its time is multiplied by 100, since the whole sample would take most of an hour.
ONE_BY_ONE = """
import closedform as cf
from experiments.instances import generate
for instance in generate("dirichlet", 10, 0, 10**5):
    p, q = instance.weights()
    [f(p, q).log_abs_det for f in (cf.max_trace, cf.max_permuted_trace, cf.max_volume)]
"""


def python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], cwd=EXAMPLES, check=True, capture_output=True)


def command(flags: str) -> None:
    with tempfile.TemporaryDirectory() as out:
        python("-m", "experiments", "run", *flags.split(), "--out", out)


def compare(flags: str, script: str, scale: int = 1) -> None:
    sides = partial(command, flags), partial(python, "-c", script)
    (ours, _), (theirs, _) = race(*sides, repeats=3)
    print(f"run {flags}: {ours:.1f} s, ratio {ours / (scale * theirs):.3g}")


def main() -> None:
    three = "gaps uniqueness determinant --sizes 4,8,12 --solved 200 --instances gaps=200"
    compare(three, THE_SAME_SOLVES)
    for solved in (25, 0):
        compare(f"uniqueness --sizes 12 --instances {10**8} --solved {solved}", DRAW_AND_COUNT)
    compare(f"determinant --sizes 10 --instances {10**7}", ONE_BY_ONE, scale=100)


if __name__ == "__main__":
    main()
