"""Count the faults that ``hunt`` finds in each open engine, and in older releases of HiGHS.

    python benchmarks/hunting.py FOLDER --cases 10000 > results/hunt/faults.md

FOLDER keeps the hunts, and each older highspy in an environment of its own. A second run with more
cases carries on, and one with ``--cases 0`` only prints the table.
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


def run(target: str, folder: Path, cases: int, jobs: int) -> None:
    solver, environment = target, dict(os.environ)
    if target not in ENGINES:
        solver, packages = "highs", folder.absolute() / "packages" / target
        if not packages.exists():
            install = ["pip", "install", "--quiet", "--no-deps", "--target", str(packages), target]
            subprocess.run([sys.executable, "-m", *install], check=True, stdout=sys.stderr)
        environment["PYTHONPATH"] = str(packages)
    flags = [f"--solver={solver}", f"--cases={cases}", f"--jobs={jobs}", f"--out={folder / target}"]
    command = [sys.executable, "-m", "experiments", "hunt", *flags]
    subprocess.run(command, env=environment, check=True, stdout=sys.stderr)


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
    parser.add_argument("--cases", type=int, default=10_000)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--only", nargs="+", choices=RELEASES + ENGINES, help="Run only these.")
    arguments = parser.parse_args()
    if arguments.cases:
        for target in arguments.only or RELEASES + ENGINES:
            run(target, arguments.folder, arguments.cases, arguments.jobs)
    print("| Solver | Cases | MIPs among them | Faults per 10,000 | Faults | Undecided |")
    print("|---|--:|--:|--:|---|--:|")
    for target in RELEASES + ENGINES:
        if (arguments.folder / target / "hunt.csv").exists():
            print("|", " | ".join(cells(arguments.folder / target)), "|")
    print(
        "\nThe cases are the first ones of seed 0, and each solver has its default options. An "
        "undecided case\nis one on which the solver stopped at its limit of 1 s, or said that it "
        "was unsure. Many faults\nmay come from one bug. `python benchmarks/hunting.py FOLDER "
        "--cases N` makes this table."
    )


if __name__ == "__main__":
    main()
