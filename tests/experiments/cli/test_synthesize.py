import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments.console import synthesize as groups
from experiments.files.marginal import parse_marginal
from tests.command import call, read_rows, refusal, words
from tests.reference import CASES


def test_the_tables_describe_order_statistics_and_mix_back(tmp_path):
    # Two equal beta groups are the minimum and the maximum of two draws.
    call("synthesize --weights 1/2,1/2 --marginal 'expon(scale=2)' --draws 4000 --out", tmp_path)
    assert pd.read_csv(tmp_path / "quantiles.csv")["mean"].tolist() == pytest.approx([1, 3])
    cdf = pd.read_csv(tmp_path / "cdf.csv")
    np.testing.assert_allclose(cdf["mixture"], stats.expon(scale=2).cdf(cdf["x"]))
    np.testing.assert_allclose(cdf["1"], stats.expon().cdf(cdf["x"]))
    draws = pd.read_csv(tmp_path / "draws.csv")
    assert stats.kstest(draws["x"], stats.expon(scale=2).cdf).pvalue > 1e-3
    assert stats.kstest(draws["x"][draws["group"] == 1], stats.expon().cdf).pvalue > 1e-3
    assert (tmp_path / "groups.png").read_bytes().startswith(b"\x89PNG")


def test_draws_are_written_in_blocks_with_progress(tmp_path, monkeypatch):
    monkeypatch.setattr(groups, "_DRAWS_AT_ONCE", 400)
    done = call("synthesize --weights 1/2,1/2 --marginal norm --draws 1000 --out", tmp_path)
    assert pd.read_csv(tmp_path / "draws.csv")["x"].nunique() == 1000
    assert "draws: 3 of 3" in done.stderr


def test_each_file_has_its_own_flags(tmp_path):
    (tmp_path / "s.csv").write_text("0\n3\n6")
    files = ["--weights", CASES / "misread/year-heading.csv", "--samples", tmp_path / "s.csv"]
    flags = "--weights-header --weights-column 2 --no-header --normalize --out"
    assert len(call("synthesize", *files, flags, tmp_path).stderr.splitlines()) == 2
    table = pd.read_csv(tmp_path / "quantiles.csv")
    assert table["weight"].tolist() == [0.2, 0.3, 0.5]
    assert table["weight"] @ table["mean"] == pytest.approx(3)


def test_the_users_rows_come_back_with_a_group(tmp_path):
    lines = [f"=site{k};{k - 5},5" for k in range(5, 105)]
    (tmp_path / "s.csv").write_text("\n".join(["Site;Depth", *lines]))
    (tmp_path / "w.csv").write_text("group,size\nlow,25\n$high$,75")
    files = ["--samples", tmp_path / "s.csv", "--weights", tmp_path / "w.csv", "--out", tmp_path]
    sharp = "--family uniform --method monotone --components 4"
    call("synthesize --column depth --normalize --assign", sharp, *files)
    rows = read_rows(tmp_path / "assigned.csv")
    assert rows[0] == {"Site": "'=site5", "Depth": "0,5", "group": "low"}
    assert [row["group"] for row in rows] == ["low"] * 25 + ["$high$"] * 75


@pytest.mark.parametrize(
    ("arguments", "fault", "cure"),
    [
        ("--weights 1/3,1/9,1/2,1/18", "cross", "--method monotone"),
        ("--weights 0.05,0.05,0.9 --method monotone", "coincide", "--components 20"),
    ],
)
def test_the_flag_that_is_named_cures_the_fault(tmp_path, arguments, fault, cure):
    command = ["synthesize --marginal norm", arguments, "--out", tmp_path]
    said = " ".join(call(*command).stdout.split())
    assert fault in said
    assert cure in said
    assert fault not in call(*command, *words(cure)).stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--marginal '__import__(\"os\").getcwd()'", "a SciPy name and numbers"),
        ("--marginal 'norm(1+1)'", "not a number"),
        ("--marginal 'normal(0,1)'", "did you mean norm"),
        ("--marginal gamma", "a is missing"),
        ("--marginal 'norm(0,1,2)'", "norm takes loc, scale"),
        ("--marginal 'norm(0,-1)'", "parameters"),
        ("--marginal norm --method best", "monotone"),
        ("--marginal norm --assign", "need --samples"),
        ("--marginal norm --method monotone --components 20000", "limit of 5,000"),
        ("--marginal norm --weights-column x", "needs a file"),
        ("", "either --marginal or --samples"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(tmp_path, arguments, cause):
    assert cause in refusal("synthesize --weights 0.5,0.5", arguments, "--out", tmp_path)
    assert not list(tmp_path.iterdir())


def test_the_marginals_parameters_are_echoed_by_name():
    notes = []
    assert parse_marginal("gamma(2,3)", notes.append).mean() == 5
    assert notes == ["the marginal is gamma(a=2, loc=3, scale=1)"]
