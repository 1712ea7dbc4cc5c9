"""One smoke run of every study."""

import re
import shutil

import pandas as pd
import pytest

import experiments
from experiments.report.codebook import UNDESCRIBED
from experiments.report.headline import headline
from experiments.studies import study_names
from tests.command import call, run, untimed

pytestmark = pytest.mark.slow

CONTRACT = {
    "gaps": "family n problem layer instances correct max_rel_gap",
    "uniqueness": "family n instances unique_share ci_low ci_high expected lp_checked "
    "lp_disagreements",
    "determinant": "family n instances perm_better perm_equal perm_worse perm_is_max "
    "median_log10_gain",
    "conditioning": "family n problem formulation solver instances correct wrong failed",
}


@pytest.fixture(scope="module")
def smoke(tmp_path_factory):
    done = run("run --profile smoke --out", out := tmp_path_factory.mktemp("smoke"))
    (out / "stdout.txt").write_text(done.stdout)
    return out


@pytest.fixture(scope="module")
def sections(smoke):
    return {section.study.name: section for section in experiments.load(smoke)._sections}


@pytest.fixture
def table(smoke):
    return lambda name: pd.read_csv(smoke / f"{name}.csv")


@pytest.mark.parametrize("study", study_names())
def test_each_study_has_its_table_figure_and_finding(smoke, table, study):
    assert set(CONTRACT.get(study, "").split()) <= set(table(study).columns)
    assert (smoke / f"{study}.png").exists()
    assert re.search(rf"^## {study}\n\n\*\*.+\?\*\* .+\.$", (smoke / "report.md").read_text(), re.M)


@pytest.mark.parametrize("study", study_names())
def test_each_study_has_a_main_table_that_is_short_enough_for_a_paper(sections, study):
    columns = sections[study].columns
    assert 1 <= len(columns[0].cells) <= 20
    assert 4 <= len(columns) <= 10


def test_nothing_crashed(smoke, table):
    assert "crashed" not in set(table("runs")["verdict"])
    assert "was lost" not in (smoke / "report.md").read_text()


def test_examples_show_one_misprint(table):
    examples = table("examples").set_index(["example", "quantity"])
    misprinted = examples[examples["agreement"] == "misprint"]
    assert set(misprinted.index.get_level_values(0)) == {"Example 1 with its printed q"}
    assert "(81/140, 9/140, 5/14, 0)" in set(misprinted["closed_form"])
    row = examples.loc["Example 2", "optimum of (P-Perm)"]
    assert row[["pyomo", "pulp", "matrix"]].tolist() == pytest.approx([3.8] * 3)


def test_every_layer_is_correct_on_flat_weights(table):
    gaps = table("gaps")
    assert set(gaps["formulation"]) == {"paper", "assignment"}
    assert (gaps["correct"] == gaps["instances"]).all()
    assert gaps["max_duality_gap"].max() < 1e-9


def test_the_solver_confirms_the_theorems(table):
    for name in ("uniqueness", "determinant"):
        assert table(name)["lp_checked"].min() > 0
        assert table(name)["lp_disagreements"].sum() == 0
    flat = table("uniqueness").query("family == 'dirichlet'")
    assert flat["expected"].tolist() == pytest.approx([1, 2 / 5, 1 / 21])
    assert flat["unique_share"].tolist() == pytest.approx([1, 2 / 5, 1 / 21], abs=0.09)


def test_scaling_cures_highs(table):
    hard = table("conditioning").query("solver == 'highs' and family == 'loguniform:30'")
    totals = hard.groupby("formulation")[["correct", "instances"]].sum()
    assert totals.loc["scaled", "correct"] == totals.loc["scaled", "instances"]
    assert totals.loc["paper", "correct"] < totals.loc["paper", "instances"]


def test_the_summary_begins_with_the_three_tables_and_is_short(smoke, table):
    lines = (text := (smoke / "stdout.txt").read_text()).splitlines()
    assert len(lines) <= 60
    assert max(len(line) for line in lines if str(smoke) not in line) <= 100
    tables, sentences = study_names()[:3], study_names()[3:]
    assert tables == ["gaps", "uniqueness", "determinant"]
    expected = [(name, "") for name in tables] + [(name, "- ") for name in sentences]
    assert [(name, dash) for dash, name in re.findall(r"^(- |)([a-z]+): ", text, re.M)] == expected
    assert len(re.findall("^───", text, re.M)) == 3
    assert "reduce" not in text
    hard = table("runs").query("family in ['loguniform:12', 'loguniform:30']")["verdict"]
    assert f"on purpose, {sum(hard == 'correct')} of {len(hard)} solves" in " ".join(lines)


def test_the_report_has_the_three_tables_first_and_is_short(smoke):
    page = (smoke / "report.md").read_text()
    assert re.findall("^## (.+)", page, re.M)[:3] == ["gaps", "uniqueness", "determinant"]
    assert len(page.splitlines()) < 250


def test_the_codebook_gives_every_column_a_meaning(smoke, table):
    codebook = table("codebook")
    files = [path for path in smoke.glob("*.csv") if path.name != "codebook.csv"]
    columns = [(path.name, column) for path in files for column in pd.read_csv(path, nrows=0)]
    assert sorted(zip(codebook["file"], codebook["column"], strict=True)) == sorted(columns)
    assert UNDESCRIBED not in set(codebook["meaning"])
    assert codebook["meaning"].str.endswith(".").all()
    seconds = codebook[codebook["column"].str.endswith("_s")]
    assert seconds["meaning"].str.contains("seconds").all()


def test_the_headline_agrees_with_the_rows(smoke, table):
    numbers, runs = headline({name: table(name) for name in study_names()}), table("runs")
    hard = runs.query("study == 'solvers' and family != 'dirichlet' and formulation == 'paper'")
    for solver, part in hard.groupby("solver"):
        row = numbers.engines.loc[solver]
        assert (row["paper_correct"], row["paper_solves"]) == (sum(part.verdict == "correct"), 4)
        assert row["superoptimal"] == sum(part["cause"] == "superoptimal")
    times = runs.query("study == 'scaling' and formulation == 'paper'").set_index("layer").total_s
    assert numbers.layers["ratio_to_highspy"].to_dict() == pytest.approx(
        (times / times["matrix"]).to_dict()
    )
    page = (smoke / "report.md").read_text()
    solves = sum(runs["study"] == "gaps")
    assert f"{solves} of {solves} solves were correct" in page
    assert "too few instances or solvers to call one faster" in page


def test_the_timed_methods_agree(table):
    assert table("closedform")["agrees"].all()
    scaling = table("scaling")
    assert (scaling["correct"] == scaling["repeats"]).all()
    assert {"closed form", "SciPy assignment", "pyomo", "matrix", "pulp columns"} <= set(
        scaling["method"]
    )
    assert {"pyomo, plain script", "pulp, plain script", "pyomo, tuned"} <= set(scaling["label"])


def test_only_monotone_is_always_ordered(table):
    least = table("ordering").groupby("method")["ordered_share"].min()
    assert least[least == 1].index.tolist() == ["monotone"]


def test_a_study_does_not_depend_on_its_company_or_the_workers(smoke, tmp_path):
    call("run ordering uniqueness --profile smoke --jobs 3 --out", tmp_path)
    for name in ("ordering.csv", "uniqueness.csv"):
        assert (tmp_path / name).read_bytes() == (smoke / name).read_bytes()
    earlier = [row for row in untimed(smoke / "runs.csv") if row["study"] == "uniqueness"]
    assert untimed(tmp_path / "runs.csv") == earlier


@pytest.mark.parametrize("kept", [0, 1, 4])
def test_the_report_copes_with_the_first_few_jobs_of_each_study(smoke, tmp_path, kept):
    shutil.copy(smoke / "manifest.json", tmp_path)
    runs = pd.read_csv(smoke / "runs.csv", dtype=str)
    runs.groupby("study").head(kept).to_csv(tmp_path / "runs.csv", index=False)
    lines = (smoke / "measurements.jsonl").read_text().splitlines(keepends=True)
    first = pd.read_json(smoke / "measurements.jsonl", lines=True).groupby("study").head(kept)
    (tmp_path / "measurements.jsonl").write_text("".join(lines[k] for k in first.index))
    call("report", tmp_path)
    page = (tmp_path / "report.md").read_text()
    for study in study_names():
        assert f"{study} is incomplete" in page
    assert " nan" not in page


def test_the_report_copes_with_a_run_in_which_every_solve_was_killed(smoke, tmp_path):
    shutil.copytree(smoke, tmp_path, dirs_exist_ok=True)
    runs = pd.read_csv(smoke / "runs.csv", dtype=str)
    lost = [*runs.loc[:, "objective":"unique"].columns.drop("optimum")]
    runs[[*lost, "follow_up"]] = ""
    runs.assign(status="crashed", verdict="crashed").to_csv(tmp_path / "runs.csv", index=False)
    call("report", tmp_path)
    assert len(pd.read_csv(tmp_path / "failures.csv")) == len(runs)
    assert " nan" not in (tmp_path / "report.md").read_text()
