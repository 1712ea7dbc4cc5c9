"""Count the faults that ``hunt`` finds in each open engine, and in older releases of HiGHS.

    python benchmarks/hunting.py FOLDER > results/hunt/faults.md

Each engine gets ten minutes on one core, and each older release 10,000 cases. FOLDER keeps the
hunts, and each older highspy in an environment of its own. A second run carries on, and one with
``--minutes 0`` only prints the table.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd

ENGINES = ["highs", "scip", "cbc", "glpk", "glop", "clarabel"]
RELEASES = [f"highspy=={version}" for version in ("1.9.0", "1.12.0", "1.14.0", "1.15.1")]
_METHOD = """
The cases are the first ones of seed 0: 10,000 for an older release of HiGHS, and for the others as
many as ten minutes on one core allowed. Each solver has its default options, with a MIP gap of 0.
An undecided case is one on which the solver stopped at its limit of 1 s, or said that it was
unsure. Many faults may come from one bug.

`python benchmarks/hunting.py FOLDER` makes this table."""


def run(target: str, folder: Path, minutes: float) -> None:
    solver, cases, environment = target, 10**7, dict(os.environ)
    if target not in ENGINES:
        solver, cases, packages = "highs", 10_000, folder.absolute() / "packages" / target
        if not packages.exists():
            install = ["pip", "install", "--quiet", "--no-deps", "--target", str(packages), target]
            subprocess.run([sys.executable, "-m", *install], check=True, stdout=sys.stderr)
        environment["PYTHONPATH"] = str(packages)
    flags = [f"--solver={solver}", f"--cases={cases}", "--jobs=1", f"--out={folder / target}"]
    command = [sys.executable, "-m", "experiments", "hunt", *flags]
    with subprocess.Popen(command, env=environment, stdout=sys.stderr) as hunt:
        try:
            if hunt.wait(60 * minutes):
                sys.exit(f"the hunt in {target} failed")
        except subprocess.TimeoutExpired:
            hunt.terminate()  # It keeps what it has found.


def cells(hunt: Path) -> list[str]:
    manifest = json.loads((hunt / "hunt.json").read_text())
    rows = pd.read_csv(hunt / "hunt.csv")
    causes = rows["cause"].value_counts()
    undecided = ((rows["verdict"] != "correct") & rows["cause"].isna()).sum()
    return [
        f"{manifest['solver']} {manifest['version']}",
        f"{len(rows):,}",
        f"{(rows['integers'] > 0).sum():,}",
        f"{10_000 * causes.sum() / len(rows):.1f}",
        ", ".join(f"{count} `{cause}`" for cause, count in causes.items()) or "none found",
        f"{undecided:,}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--minutes", type=float, default=10, help="The longest that a hunt takes.")
    parser.add_argument("--only", nargs="+", choices=RELEASES + ENGINES, help="Run only these.")
    arguments = parser.parse_args()
    if arguments.minutes:
        for target in arguments.only or RELEASES + ENGINES:
            run(target, arguments.folder, arguments.minutes)
    print("| Solver | Cases | MIPs among them | Faults per 10,000 | Faults | Undecided |")
    print("|---|--:|--:|--:|---|--:|")
    for target in RELEASES + ENGINES:
        if (arguments.folder / target / "hunt.csv").exists():
            print("|", " | ".join(cells(arguments.folder / target)), "|")
    print(_METHOD)


if __name__ == "__main__":
    main()
