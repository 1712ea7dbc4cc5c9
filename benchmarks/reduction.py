"""How far and how fast ``reduce`` shrinks the failures of HiGHS on (P) at n = 40 and 12 decades.

Each time is that of the whole command, with its start-up, its cures and its report.
"""

import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import experiments

FAMILY, N, INSTANCES = "loguniform:12", 40, 12


def reduced(index: str) -> tuple[int, float]:
    """The n that is left, and the seconds that it took."""
    flags = ["--family", FAMILY, "--sizes", str(N), "--instance", index]
    with TemporaryDirectory() as out:
        start = perf_counter()
        command = [sys.executable, "-m", "experiments", "reduce", *flags, "--out", out]
        subprocess.run(command, check=True, capture_output=True)
        seconds = perf_counter() - start
        return len(Path(out, "weights.csv").read_text().splitlines()) - 1, seconds


def main() -> None:
    runs = experiments.compare(
        family=FAMILY,
        sizes=N,
        instances=INSTANCES,
        problem="primal",
        formulation="paper",
        layer="matrix",
    ).runs
    found = defaultdict(list)
    for row in runs[runs["verdict"].isin(["wrong", "failed"])].itertuples():
        found[row.cause].append(reduced(row.instance.rpartition("/")[2]))
    everything = [result for results in found.values() for result in results]
    print(f"{'cause':18}{'cases':>6}{'median n':>10}{'largest':>9}{'median s':>10}{'longest':>9}")
    for cause, results in {**found, "all": everything}.items():
        sizes, times = zip(*results, strict=True)
        print(
            f"{cause:18}{len(results):6}{median(sizes):10g}{max(sizes):9}"
            f"{median(times):10.1f}{max(times):9.1f}"
        )


if __name__ == "__main__":
    main()
