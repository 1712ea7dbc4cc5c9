"""The solver's side of uniqueness and determinant, with real and with planted solvers."""

import runpy

import numpy as np
import pandas as pd
import pytest

import experiments
from experiments.study import sides
from tests.command import call
from tests.reference import EXAMPLES

PLANTED = """
from dataclasses import replace
honest = solve

def solve(program, options, time_limit):
    n = round(len(program.cost) ** 0.5)
    is_probe = len(program.lower) > 2 * n
    is_assignment = set(program.matrix.data) == {{1}}
    if {when}:
        return {answer}
    return honest(program, options, time_limit)
"""
NO_ANSWER = 'models.Result("unknown")'
FAULTS = {
    "stuck": ("is_probe", "honest(replace(program, cost=0 * program.cost), options, None)"),
    "unprobed": ("is_probe", NO_ANSWER),
    "unsorted": ("is_assignment", 'models.Result("optimal", np.eye(n).ravel())'),
    "idle": ("True", NO_ANSWER),
}
ORDINARY = "dirichlet,dirichlet:0.5,loguniform:3,loguniform:6,uniform-p,near-equal,ties"
BOTH = "uniqueness", "determinant"


def plant(folder, name):
    when, answer = FAULTS[name]
    source = (EXAMPLES / "linprog.py").read_text() + PLANTED.format(when=when, answer=answer)
    (folder / f"{name}.py").write_text(source)
    return folder / f"{name}.py"


def read(results, name):
    return pd.read_csv(results.folder / f"{name}.csv")


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    home = tmp_path_factory.mktemp("planted")
    solvers = ["highs", *(plant(home, name) for name in FAULTS)]
    flags = {"sizes": 6, "instances": 20, "solved": 6, "layer": "matrix", "out": home / "out"}
    return experiments.run(*BOTH, solver=solvers, **flags)


def test_a_solver_that_is_wrong_only_in_the_probe_or_the_matching_disagrees_only_there(planted):
    assert set(planted.runs.query("solver != 'idle'")["verdict"]) == {"correct"}
    for study, culprit in zip(BOTH, ("stuck", "unsorted"), strict=True):
        counts = read(planted, f"{study}-by-solver").set_index("solver")
        assert counts.query("disagreed > 0").index.tolist() == [culprit]
        assert counts.loc["highs", "agreed"] == 6
    assert not planted.all_correct


def test_a_solver_gets_no_credit_for_work_that_it_did_not_do(planted):
    counts = read(planted, "uniqueness-by-solver").set_index("solver")
    assert counts.loc[["unprobed", "idle"], ["agreed", "undecided"]].values.tolist() == [[0, 6]] * 2
    assert counts.loc[["unprobed", "idle"], "solver_unique_share"].isna().all()
    assert counts["unique_share"].nunique() == 1
    (named,) = planted.tables["uniqueness"]["lp_solver"]
    assert "highs" in named and "idle" not in named and "unprobed" not in named
    page = (planted.folder / "report.md").read_text()
    assert page.count("idle agreed with the formula in 0 of 6 solves") == 2


@pytest.mark.parametrize(("name", "status"), [("unsorted", 0), ("stuck", 1), ("unprobed", 1)])
@pytest.mark.slow
def test_strict_fails_on_a_disagreement_and_on_no_agreement(tmp_path, name, status):
    flags = "--sizes 6 --instances 4 --strict --solver"
    call("run uniqueness", flags, plant(tmp_path, name), "--out", tmp_path / "out", status=status)


@pytest.mark.slow
def test_highs_disagrees_on_no_ordinary_family():
    results = experiments.run(*BOTH, family=ORDINARY, sizes=[5, 12], instances=10, solved=10)
    for study in BOTH:
        solves = read(results, f"{study}-solves")
        assert len(solves) == 7 * 2 * 10 * 2
        assert "disagreed" not in set(solves["agreement"])
        plain = solves[solves["family"].isin(["dirichlet", "uniform-p", "ties"])]
        assert plain["agreement"].isin(["agreed", "tied"]).all()


@pytest.mark.parametrize(
    ("errors", "least", "same", "tied", "expected"),
    [
        ([0, 1e-9], 0.1, True, False, "agreed"),
        ([0, 1e-9], 0.1, False, True, "tied"),
        ([0, np.nan], 0.1, True, False, "undecided"),
        ([0, 1e-4], 1e-3, False, False, "undecided"),
        ([0, 1e-4], 1e-3, True, False, "undecided"),
        ([np.nan, 1e-4], 0.1, False, False, "disagreed"),
        ([0, 0.3], 0.1, True, True, "disagreed"),
    ],
)
def test_the_rule_of_agreement(errors, least, same, tied, expected):
    assert (
        sides.agreement(errors, np.array([least, 1 - least, 0]), same=same, tied=tied) == expected
    )


@pytest.mark.slow
def test_the_plain_example_finds_what_the_runner_finds():
    """The example calls the libraries' own interfaces, and the runner our tuned ones."""
    script = EXAMPLES / "three_tables.py"
    assert len(script.read_text().splitlines()) <= 120
    gaps, unique, gain = runpy.run_path(script)["tables"]([4, 11], 6).values()
    results = experiments.run("gaps", *BOTH, sizes=[4, 11], instances=6, solved=6)

    def by_layer(name, formula, solver, *index):
        table = read(results, name).set_index(["n", *index])
        found = [table.loc[table["layer"] == layer, solver] for layer in ("pyomo", "pulp")]
        return np.column_stack([table.query("layer == 'pyomo'")[formula], *found])

    objectives = by_layer("gaps", "mean_optimum", "mean_objective", "problem")
    assert gaps[["Formula", "Pyomo", "PuLP"]].to_numpy() == pytest.approx(objectives, rel=1e-12)
    assert gaps.filter(like="gap").max(axis=None) < 1e-12
    shares = by_layer("uniqueness-by-solver", "unique_share", "solver_unique_share")
    assert unique.to_numpy() == pytest.approx(6 * shares)
    assert 0 < unique.loc[4, "Formula"] < 6
    medians = by_layer("determinant-by-solver", "median_log10_gain", "solver_median_log10_gain")
    assert gain.to_numpy() == pytest.approx(10**medians, rel=1e-9)
