"""Make ``results/hunt/``: the faults that ``hunt --kind all`` finds in each open engine.

    python benchmarks/hunting.py FOLDER --executables PATH/TO/scip PATH/TO/cbc

FOLDER keeps the hunts and the older releases of highspy, and a second run carries on. The
executables are releases that are newer than the installed ones.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import pandas as pd

from experiments.api.selection import select_solver
from experiments.bugs.hunt import solving
from experiments.bugs.hunt.folder import report_folder
from experiments.bugs.hunt.kinds import Kind
from experiments.bugs.trials import Trials
from experiments.jobs import Limits
from experiments.running.pool import Pool
from experiments.running.tasks import Call

CASES = {"highs": 20_000, "highs-pdlp": 2000, "scip": 2000, "cbc": 2000, "glpk": 3000}
CASES |= {"glop": 10_000, "clarabel": 3000}
OLDER_HIGHS, CASES_OF_OLDER = ("1.14.0", "1.15.1"), 3000
LARGE_BOUND = 1e6
_FALSE_CLAIMS = "violation suboptimal false_infeasible false_unbounded false_optimal wrong_duals"
_PAGE = """# The faults that `hunt` finds

Each solver got the first cases of seed 0 in every [kind](../../docs/hunt.md#kinds-of-case), with
its default options, a MIP gap of 0 and 1 s for a solve. A name that ends in `-local` is an
executable. [`faults.csv`](faults.csv) has the row of each fault, and [`counts.csv`](counts.csv) the
counts by kind. `benchmarks/hunting.py` writes this folder.

{counts}

The columns from `optimum` to `duals` count faults. A group is a set of faults that look alike: one
bug may fill several groups, and one group may hold several bugs. On an undecided solve the solver
stopped at a limit, was unsure or was nearly right. `highs-pdlp` is HiGHS's first-order
method. It gets no integers, nor do GLOP and Clarabel.

## How often a user would meet them

Many models have an optimum and a finite bound on every variable. Faults of the kinds `infeasible`
and `unbounded` need a model without an optimum. Each of the others was solved again with bounds of
±1e6 in the place of infinite ones, except in the older releases of HiGHS. A model of the kind
`feasible` is a hard test too: its feasible set has no interior, so rounding alone may hide it.

{bounds}

## A report for each engine

These hunts wrote {reports} reports, whose models have a median of {size:g} variables. Each report
below is of a false claim that shows again without barysimplex, on a model that another engine
solves correctly. Among an engine's such reports, it is the smallest from the newest release, and
one on a model with an optimum is preferred.

{best}
"""


@dataclass
class Target:
    """One release of one engine, and the folder of its hunt."""

    solver: str
    folder: Path
    older_highs: str = ""

    @property
    def engine(self) -> str:
        return Path(self.solver).name

    @property
    def name(self) -> str:
        manifest = json.loads((self.folder / "hunt.json").read_text())
        return f"{manifest['solver']} {manifest['version']}"

    def hunt(self, share: float) -> None:
        cases, environment = CASES[self.engine], dict(os.environ)
        if self.older_highs:
            cases, packages = CASES_OF_OLDER, self.folder.absolute() / "packages"
            if not packages.exists():
                install = f"pip install --quiet --no-deps highspy=={self.older_highs} --target"
                subprocess.run([sys.executable, "-m", *install.split(), packages], check=True)
            environment["PYTHONPATH"] = os.pathsep.join([str(packages), *sys.path[1:]])
        flags = f"--solver={self.solver}", f"--cases={round(share * cases)}", f"--out={self.folder}"
        command = [sys.executable, "-m", "experiments", "hunt", "--kind=all", "--jobs=1", *flags]
        subprocess.run(command, env=environment, check=True)

    def rows(self) -> pd.DataFrame:
        rows = pd.read_csv(self.folder / "hunt.csv")
        rows.insert(0, "solver", self.name)
        rows["verdict_with_large_bounds"] = "" if self.older_highs else self._with_bounds(rows)
        return rows

    def _with_bounds(self, rows: pd.DataFrame) -> "pd.Series[str]":
        """The verdict on each faulty model that has an optimum, once no bound is infinite."""
        setup, verdicts = select_solver(self.solver, None, "hunt"), {}
        with Pool(["experiments.bugs.hunt.solving"]) as pool:
            for index, row in rows.dropna(subset=["cause", "optimum"]).iterrows():
                question = solving.question_for(setup, 0, row["case"], Kind(row["kind"]))
                for column in question.case.columns:
                    column.below = min(column.below, LARGE_BOUND + column.value)
                    column.above = min(column.above, LARGE_BOUND - column.value)
                call = Call(solving.solve_question, (setup, question, 1), setup, grace_s=2)
                verdicts[index] = str(Trials(pool, Limits(1)).run(call)["verdict"])
        return pd.Series(verdicts, dtype=object)


def reports_of(target: Target, rows: pd.DataFrame) -> list[dict[str, object]]:
    """What each report of a hunt says of itself."""
    found = []
    for row in rows.dropna(subset="cause").to_dict("records"):
        if (folder := report_folder(target.folder, row)).exists():
            text = (folder / "README.md").read_text()
            others = text.partition("## Other engines")[2]
            agreeing = re.findall(rf"\| `(?!{target.engine} )(.*)` \| `correct` \|", others)
            stands_alone = "The fault shows." in text and "nothing of barysimplex" in text
            found.append(
                {
                    "engine": target.engine,
                    "folder": folder,
                    "title": text.partition("\n")[0].removeprefix("# "),
                    "solver": row["solver"],
                    "agreeing": ", ".join(agreeing),
                    "is_fit": stands_alone and agreeing and row["cause"] in _FALSE_CLAIMS.split(),
                    "is_older": bool(target.older_highs),
                    "is_installed": target.solver == target.engine,
                    "lacks_optimum": pd.isna(row["optimum"]),
                    "needs_script": "| shows the fault |" not in text,
                    "variables": int(re.findall(r"\| Model \| (\d+)", text)[0]),
                }
            )
    return found


def count(rows: pd.DataFrame) -> pd.DataFrame:
    outcomes = rows.assign(correct=rows["verdict"] == "correct", faults=rows["cause"].notna())
    outcomes["undecided"] = ~outcomes["correct"] & ~outcomes["faults"]
    by_kind = outcomes.groupby(["solver", "kind"], sort=False)
    return by_kind[["correct", "faults", "undecided"]].sum().reset_index()


def markdown(table: list[dict[str, object]]) -> str:
    rule = ["---" if isinstance(cell, str) else "--:" for cell in table[0].values()]
    cells = ([c if isinstance(c, str) else f"{c:,}" for c in row.values()] for row in table)
    return "\n".join(f"| {' | '.join(line)} |" for line in (list(table[0]), rule, *cells))


def publish(rows: pd.DataFrame, reports: pd.DataFrame, out: Path) -> None:
    faults, counts = rows.dropna(subset="cause"), count(rows)
    faults.to_csv(out / "faults.csv", index=False)
    counts.to_csv(out / "counts.csv", index=False)
    totals, bounds, best = [], [], []
    for solver, own in counts.groupby("solver", sort=False):
        of_kind, found = own.set_index("kind")["faults"], faults[faults["solver"] == solver]
        totals.append(
            {"Solver": solver, "Cases": rows.loc[rows["solver"] == solver, "case"].nunique()}
            | {f"`{kind}`": of_kind.get(kind, "") for kind in Kind}
            | {"Groups": found["group"].nunique(), "Undecided solves": own["undecided"].sum()}
        )
        again = found["verdict_with_large_bounds"]
        if len(found) and (again != "").all():
            bounds.append(
                {
                    "Solver": solver,
                    "Faults": len(found),
                    "On a model with an optimum": again.count(),
                    "Of those, correct with finite bounds": (again == "correct").sum(),
                }
            )
    order = ["is_older", "is_installed", "lacks_optimum", "needs_script", "variables"]
    fit = reports[reports["is_fit"].astype(bool)].sort_values(order, kind="stable")
    for report in fit.drop_duplicates("engine").sort_index().to_dict("records"):
        shutil.rmtree(out / report["engine"], ignore_errors=True)
        shutil.copytree(report["folder"], out / report["engine"])
        best.append(
            {
                "Report": f"[{report['title']}]({report['engine']}/README.md)",
                "Variables": report["variables"],
                "Confirmed in": report["solver"].replace("-local", ""),
                "Solved correctly by": report["agreeing"],
            }
        )
    tables = {"counts": markdown(totals), "bounds": markdown(bounds), "best": markdown(best)}
    size = median(reports["variables"])
    (out / "faults.md").write_text(_PAGE.format(**tables, reports=len(reports), size=size))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--executables", nargs="+", type=Path, default=[], help="scip or cbc.")
    parser.add_argument("--share", type=float, default=1, help="Of the cases, for a trial run.")
    parser.add_argument("--out", type=Path, default=Path("results/hunt"))
    asked = parser.parse_args()
    targets = [Target("highs", asked.folder / f"highs-{v}", v) for v in OLDER_HIGHS]
    for engine in CASES:
        targets.append(Target(engine, asked.folder / engine))
        newer = [path.absolute() for path in asked.executables if path.name == engine]
        targets += [Target(str(path), asked.folder / f"{engine}-local") for path in newer]
    # Shrinking keeps only one core busy, so each core gets a hunt of its own.
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        list(threads.map(lambda target: target.hunt(asked.share), targets))
    hunts = [target.rows() for target in targets]
    reports = [r for pair in zip(targets, hunts, strict=True) for r in reports_of(*pair)]
    asked.out.mkdir(parents=True, exist_ok=True)
    publish(pd.concat(hunts, ignore_index=True), pd.DataFrame(reports), asked.out)


if __name__ == "__main__":
    main()
