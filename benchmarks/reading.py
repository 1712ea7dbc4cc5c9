"""``solve`` on a file of a million rows, against a process that only runs ``pandas.read_csv``."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

ROWS = 10**6
REPEATS = 5
# In a process of its own, because on Linux a child's peak memory starts from its parent's.
WRITE = f"""
import sys, numpy, pandas
p, q = numpy.random.default_rng(0).dirichlet(numpy.ones({ROWS}), 2)
table = pandas.DataFrame({{"label": [f"item{{k}}" for k in range({ROWS})], "p": p, "q": q}})
table[sys.argv[2:]].to_csv(sys.argv[1], index=False)
"""
FLOOR = "import sys, pandas; pandas.read_csv(sys.argv[1])"


def peak_mb(*arguments: str | Path, status: int = 0) -> float:
    quiet = subprocess.DEVNULL
    with subprocess.Popen([sys.executable, *arguments], stdout=quiet, stderr=quiet) as process:
        _, ending, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(ending) != status:
        raise RuntimeError(f"{arguments} did not exit with status {status}")
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    from experiments.metrics import race

    with TemporaryDirectory() as folder:
        path = Path(folder, "weights.csv")
        for columns in (["p", "q"], ["label", "p", "q"]):
            peak_mb("-c", WRITE, path, *columns)
            solve = partial(peak_mb, "-m", "experiments", "solve", path)
            sides = solve, partial(peak_mb, "-c", FLOOR, path), partial(solve, "--exact", status=2)
            (ours, mb), (theirs, _), (refusal, _) = race(*sides, repeats=REPEATS)
            print(
                f"{', '.join(columns)}: {ours:.2f} s, ratio {ours / theirs:.2f}, {mb:.0f} MB; "
                f"--exact refuses in {refusal:.2f} s"
            )


if __name__ == "__main__":
    main()
