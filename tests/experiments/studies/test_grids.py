"""What the studies would run, without running it."""

import ast
from collections import Counter
from importlib import import_module

import pytest

import models
from experiments.instances import Given
from experiments.jobs import Measure, Solve
from experiments.studies import MAIN_STUDIES, load_study, study_names
from experiments.study import GridOverride, Plan
from models.catalog import as_solver
from tests.reference import ROOT

WITH_INSTANCES = ["gaps", "uniqueness", "determinant", "conditioning", "solvers", "scaling"]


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


@pytest.mark.parametrize("name", WITH_INSTANCES)
def test_the_users_grid_replaces_the_profiles(name):
    jobs = solves(name, family=["ties", "loguniform:12"], sizes=[7], instances=2)
    expected = {f"{family}/7/{index}" for family in ("ties", "loguniform:12") for index in (0, 1)}
    assert {job.instance.name for job in jobs} == expected
    assert len({(job.instance, job.setup) for job in jobs}) == len(jobs)


@pytest.mark.parametrize("name", WITH_INSTANCES[:3])
def test_with_sizes_alone_the_main_studies_draw_dirichlet_weights(name):
    assert {job.instance.family for job in solves(name, sizes=[4], instances=1)} == {"dirichlet"}


def test_gaps_runs_the_other_layers_only_in_full_or_when_it_must():
    def layers(profile, **grid):
        return {job.setup.layer for job in solves("gaps", profile, instances=1, **grid)}

    assert layers("smoke") == layers("quick") == {"pyomo", "pulp"}
    assert layers("full") >= {"pyomo", "pulp", "matrix"}
    assert layers("quick", layer=["matrix"]) == {"matrix"}
    assert layers("quick", solver=[as_solver(ROOT / "examples/linprog.py")]) == {"matrix"}


@pytest.mark.parametrize("name", WITH_INSTANCES)
def test_the_users_instances_solver_and_layer_replace_the_profiles(name):
    mine = [
        Given("mine", "a", [0.5, 0.5], [0.2, 0.8]),
        Given("mine", "b", [1 / 7] * 7, [1 / 7] * 7),
    ]
    jobs = solves(name, input=mine, solver=["highs-ipx"], layer=["pulp"])
    assert {job.instance for job in jobs} == set(mine)
    assert {job.setup.solver for job in jobs} == {"highs-ipx"}
    assert {job.setup.layer for job in jobs} - {"matrix"} == {"pulp"}


def test_a_share_is_measured_on_the_users_instances():
    # Two weights exceed their q and two fall short in the first, so its optimum is not unique.
    pairs = {"many": [0.3, 0.3, 0.2, 0.2], "one": [0.7, 0.1, 0.1, 0.1]}
    mine = [Given("mine", name, p, [0.25] * 4) for name, p in pairs.items()]
    jobs = load_study("uniqueness").jobs(Plan("smoke", 0, grid=GridOverride(input=mine)))
    (job,) = (job for job in jobs if isinstance(job, Measure))
    (row,) = job.function(*job.arguments)
    assert (row["instances"], row["unique"]) == (2, 1)


def test_each_engines_best_known_setting_runs_beside_its_default():
    settings = {"cbc": "cbc-primal", "glpk": "glpk-noscale", "glop": "glop-noscale"}
    for name in ("solvers", "conditioning"):
        solvers = {job.setup.solver for job in solves(name, "smoke")}
        assert all((engine in solvers) == (best in solvers) for engine, best in settings.items())


def test_the_studies_and_examples_import_only_public_names():
    public = {
        "closedform",
        "models",
        "experiments",
        "experiments.plots.style",
        "models.formulations",
    }
    public |= {f"experiments.study.{name}" for name in ("sides", "distribution")}
    public |= {f"experiments.studies.{name}_report" for name in MAIN_STUDIES}
    public |= {f"experiments.{name}" for name in ("instances", "jobs", "metrics", "study")}
    studies = [
        path for path in ROOT.glob("experiments/studies/[a-z]*.py") if path.stem != "compare"
    ]
    for path in [*studies, *ROOT.glob("examples/*.py")]:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith(tuple(public)):
                for name in (alias.name for alias in node.names):
                    if f"{node.module}.{name}" not in public:
                        assert node.module in public, path
                        assert name in import_module(node.module).__all__, path


def test_a_formulation_file_is_listed_once_whatever_the_layers():
    formulations = [("primal", ROOT / "examples/flows.py"), ("primal", "paper")]
    setups = Plan("smoke", 0).setups(formulations, ["pulp", "matrix"], ["highs"])
    listed = [(setup.formulation, setup.layer) for setup in setups]
    assert listed == [("flows", "pyomo"), ("paper", "pulp"), ("paper", "matrix")]


def test_gaps_solves_only_what_it_shows_unless_a_formulation_is_named():
    def formulations(profile, **grid):
        return {job.setup.formulation for job in solves("gaps", profile, instances=1, **grid)}

    assert formulations("quick") == {"paper", "assignment"}
    assert formulations("full") == {"paper", "assignment", "binary", "joint"}
    assert formulations("full", formulation=[("dual", "scaled")]) == {"scaled"}


@pytest.mark.parametrize("name", ["uniqueness", "determinant"])
def test_only_the_default_count_of_solved_instances_leaves_out_a_large_n(name):
    def counts(profile, **grid):
        jobs = solves(name, profile, sizes=[5, 200], layer=["pulp"], **grid)
        return Counter(job.instance.n for job in jobs)

    assert (counts("quick"), counts("full")) == ({5: 25}, {5: 200})
    assert counts("quick", solved=3) == {5: 3, 200: 3}


def test_the_user_is_told_if_a_sample_is_too_small_for_what_is_to_be_solved():
    for solved, expected in ((3, 0), (4, 1)):
        notes, grid = [], GridOverride(sizes=[4], instances=3, solved=solved)
        list(load_study("uniqueness").jobs(Plan("quick", 0, notes.append, grid)))
        assert sum("smaller than --solved" in note for note in notes) == expected
