"""What the studies would run, without running it."""

from collections import Counter

import pytest

import models
from experiments.jobs import Solve
from experiments.studies import load_study, study_names
from experiments.studies.determinant import compare_volumes
from experiments.study import GridOverride, Plan


def solves(name, profile="full", **grid):
    jobs = load_study(name).jobs(Plan(profile, 0, grid=GridOverride(**grid)))
    return [job for job in jobs if isinstance(job, Solve)]


@pytest.mark.parametrize(("name", "fewest"), [("gaps", 30), ("solvers", 20), ("scaling", 5)])
def test_every_cell_of_the_full_profile_has_enough_instances(name, fewest):
    jobs = solves(name)
    assert len({(job.instance, job.setup) for job in jobs}) == len(jobs)
    cells = Counter((job.instance.family, job.instance.n, job.setup) for job in jobs)
    assert min(cells.values()) >= fewest
    assert max(n for _, n, _ in cells) >= 100


@pytest.mark.parametrize("name", study_names())
def test_no_study_runs_a_licensed_solver_or_a_layer_twice(name):
    setups = {job.setup for job in solves(name, "smoke")}
    assert not any(models.SOLVERS[setup.solver].licensed for setup in setups)
    assert "highspy" not in {setup.layer for setup in setups}


def test_the_engines_take_turns_to_go_first():
    jobs = solves("solvers", family=["ties"], sizes=[4], instances=60)
    jobs = [job for job in jobs if job.setup.formulation == "assignment"]
    first = {job.instance: job.setup.solver for job in reversed(jobs)}
    turns = Counter(first.values())
    assert set(turns) == {job.setup.solver for job in jobs}
    assert max(turns.values()) - min(turns.values()) <= 1


@pytest.mark.parametrize(
    "name", ["gaps", "uniqueness", "determinant", "conditioning", "solvers", "scaling"]
)
def test_the_users_grid_replaces_the_profiles(name):
    jobs = solves(name, family=["ties", "loguniform:12"], sizes=[7], instances=2)
    expected = {f"{family}/7/{index}" for family in ("ties", "loguniform:12") for index in (0, 1)}
    assert {job.instance.name for job in jobs} == expected
    assert len({(job.instance, job.setup) for job in jobs}) == len(jobs)


def test_determinants_of_zero_are_equal():
    (row,) = compare_volumes("dirichlet:0.001", 30, 0, 20)
    assert row["perm_better"] + row["perm_equal"] + row["perm_worse"] == pytest.approx(1)
