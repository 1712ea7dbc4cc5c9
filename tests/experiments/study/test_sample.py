"""Samples in blocks, and putting their measurements together."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import closedform as cf
import experiments
from experiments.instances import generate
from experiments.study import Sample
from experiments.study.distribution import Distribution, merge_blocks, summarise
from tests.command import call, refusal

LOSING = '''"""Is a lost measurement made again?"""
import os
from pathlib import Path
from experiments.jobs import Measure

def measure(marks):
    with open(marks, "a") as file:
        file.write("x")
    if len(Path(marks).read_text()) <= int(Path(marks).with_name("deaths").read_text()):
        os._exit(9)
    return [{{"value": 7}}]

def jobs(plan):
    return [Measure(measure, ({marks!r},))]

def table(rows):
    return rows.measurements
'''


def stacked(sample):
    return np.concatenate([block.weights() for block in sample.blocks()], axis=1)


@pytest.mark.parametrize(
    "family",
    ["dirichlet", *(pytest.param(f, marks=pytest.mark.slow) for f in ("ties", "loguniform:30"))],
)
def test_a_sample_starts_with_the_released_instances_and_a_longer_one_extends_it(family):
    short, long = (stacked(Sample(family, 5, 3, count)) for count in (10_100, 31_000))
    assert long.shape == (2, 31_000, 5)
    assert np.array_equal(long[:, :10_100], short)
    for instance in generate(family, 5, 3, 3):
        assert np.array_equal(long[:, instance.index], instance.weights())
    assert long.sum(axis=-1) == pytest.approx(1)
    assert family == "ties" or len(np.unique(long[0], axis=0)) == 31_000


def test_no_block_grows_with_the_sample():
    sizes = [len(block) for block in Sample("dirichlet", 12, 0, 10**9).blocks()]
    assert sum(sizes) == 10**9
    assert max(sizes) * 12 <= 3 * 10**6


def merged(values, pieces):
    cells = [summarise(part, len(values), "name") for part in np.array_split(values, pieces)]
    return Distribution(cells)


@pytest.mark.parametrize(("count", "pieces"), [(7, 1), (5_000, 1), (100_000, 3)])
def test_quantiles_are_exact_up_to_100_000_instances(count, pieces):
    values = np.random.default_rng(0).lognormal(size=count)
    found = merged(values, pieces)
    shares = [0.25, 0.5, 0.75]
    assert list(map(found.quantile, shares)) == pytest.approx(np.quantile(values, shares), 1e-14)
    assert found.least == values.min()
    assert found.median_interval() == tuple(stats.quantile_test(values).confidence_interval())


@pytest.mark.parametrize("atom", [0, 0.3, 0.6])
def test_merged_quantiles_are_well_within_the_interval(atom):
    rng = np.random.default_rng(0)
    values = rng.lognormal(size=3 * 10**6) * (rng.random(3 * 10**6) >= atom)
    low, high = stats.quantile_test(values).confidence_interval()
    found = merged(values, 10)
    expected = [low, np.median(values), high]
    ends = found.median_interval()
    assert [ends[0], found.quantile(0.5), ends[1]] == pytest.approx(expected, abs=(high - low) / 10)


def test_counts_are_added_and_means_are_weighted():
    blocks = {"family": "a", "n": 3, "instances": [1, 3], "count": [1, 2], "mean": [1.0, 5.0]}
    assert merge_blocks(pd.DataFrame(blocks)).values.tolist() == [["a", 3, 4, 3, 4.0]]


@pytest.mark.slow
def test_the_tables_depend_on_neither_the_workers_nor_a_resume(tmp_path):
    flags = "run uniqueness determinant --sizes 100 --instances 45000 --solved 0"
    call(flags, "--jobs 1 --out", one := tmp_path / "one")
    tables = {path: path.read_bytes() for path in (one / "uniqueness.csv", one / "determinant.csv")}
    lines = (one / "measurements.jsonl").read_text().splitlines(keepends=True)
    assert len(lines) > 4
    (one / "measurements.jsonl").write_text("".join(lines[::2]))
    assert "already holds" in call(flags, "--jobs 3 --out", one).stderr
    assert {path: path.read_bytes() for path in tables} == tables

    results = experiments.load(one)
    (row,) = results.tables["determinant"].itertuples()
    for name in (row.worst_instance, "dirichlet/100/b44999"):
        p, q = results.weights(name)
        gain = (cf.max_permuted_trace(p, q).log_abs_det - cf.max_trace(p, q).log_abs_det) / np.log(
            10
        )
        assert (gain == pytest.approx(row.worst_log10_gain)) == (name == row.worst_instance)
    with pytest.raises(ValueError, match="no row has"):
        results.weights("dirichlet/100/b45000")


def test_only_a_study_in_blocks_takes_over_a_million_instances(tmp_path):
    assert "uniqueness=" in refusal("run gaps --instances 2000000 --out", tmp_path)
    assert "1,000,000,000" in refusal("run uniqueness --instances 1000000001 --out", tmp_path)


def test_a_lost_measurement_is_tried_again_and_otherwise_ends_the_run(tmp_path):
    (study := tmp_path / "losing.py").write_text(LOSING.format(marks=str(tmp_path / "marks")))
    (tmp_path / "deaths").write_text("4")
    message = refusal("run", study, "--out", tmp_path / "out")
    assert "measure" in message and "of losing was lost in each of 3 attempts" in message
    call("run", study, "--out", tmp_path / "out")
    assert pd.read_csv(tmp_path / "out" / "losing.csv")["value"].tolist() == [7]
    assert (tmp_path / "marks").read_text() == "xxxxx"
