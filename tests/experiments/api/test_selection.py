"""Choosing instances from a DataFrame, one solver, and the keywords that functions share."""

import inspect
import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import experiments
from experiments.api.selection import InstanceFlags, select_solver
from experiments.errors import InputError
from tests.command import call

P, Q = [0.3, 0.4, 0.1, 0.2], [0.125, 0.375, 0.3, 0.2]
FRAME = pd.DataFrame({"p": P, "q": Q})


@pytest.mark.parametrize(
    ("frame", "keywords"),
    [
        (FRAME, {}),
        (FRAME[["q", "p"]].set_axis(list("abcd")), {"decimal": ","}),
        (FRAME.set_axis([7, 3, 9, 1]).convert_dtypes(), {"p_column": 1, "q_column": 2}),
        (FRAME.set_axis([0, 1], axis=1), {}),
        (FRAME.set_axis(["a", "b"], axis=1), {"p_column": "a", "q_column": "b"}),
        (FRAME.reindex([0, 1, 9, 2, 3]).convert_dtypes(), {"skip_missing": True}),
        (pd.concat([FRAME, FRAME]), {"rows": range(5, 9)}),
        (pd.concat([FRAME, FRAME.sum().to_frame("Total").T]) * 8, {"normalize": True}),
        (pd.concat({"x": FRAME[::-1], "y": FRAME}, names=["instance"]), {"instance": "y"}),
    ],
)
def test_a_dataframe_gives_its_weights(frame, keywords):
    (found,) = InstanceFlags.from_keywords({"input": frame, **keywords}).read()
    np.testing.assert_allclose(found.weights(), [P, Q], rtol=1e-15)


@pytest.mark.parametrize("frame", [FRAME[:0], pd.DataFrame(), FRAME[["p"]], -FRAME, FRAME * np.nan])
def test_a_bad_dataframe_is_named(frame):
    with pytest.raises(InputError, match="the DataFrame"):
        experiments.tabulate(input=frame)


def test_a_table_of_another_library_is_recorded_like_a_dataframe():
    flags = InstanceFlags(SimpleNamespace(to_pandas=lambda: FRAME))
    np.testing.assert_array_equal(flags.read()[0].weights(), [P, Q])
    assert flags.recorded("weights.csv") == {"input": "weights.csv"}


@pytest.mark.slow
def test_the_folder_of_a_dataframe_stands_alone(tmp_path):
    model = {"problem": "primal", "formulation": "paper", "layer": "matrix", "jobs": 1}
    frame = (FRAME * 80).rename(columns={"p": "old"})
    given = {"input": frame, "p_column": "old", "normalize": True, "out": tmp_path / "a", **model}
    first = experiments.compare(**given).runs
    assert first["optimum"].tolist() == pytest.approx([10 / 3])
    pd.testing.assert_frame_equal(experiments.compare(**given).runs, first)
    call("report", tmp_path / "a")
    command = json.loads((tmp_path / "a" / "manifest.json").read_text())["command"]
    call(command.removeprefix("barysimplex"), "--strict --out ../b", cwd=tmp_path / "a")
    assert experiments.load(tmp_path / "b").runs["optimum"].tolist() == pytest.approx([10 / 3])


@pytest.mark.parametrize("name", ["compare", "tabulate", "reduce"])
def test_shared_keywords_are_in_the_signature_and_no_others_pass(name):
    function = getattr(experiments, name)
    parameters = inspect.signature(function).parameters
    assert (parameters["rows"].default, parameters["skip_missing"].default) == (None, False)
    with pytest.raises(TypeError, match=rf"{name}\(\) got an unexpected keyword argument 'row'"):
        function(row=2)


def test_one_solver():
    setup = select_solver("HiGHS", {"presolve": "off"}, "hunt")
    assert (setup.solver, setup.layer, setup.options) == ("highs", "matrix", (("presolve", "off"),))
    with pytest.raises(InputError, match="hunt takes one solver"):
        select_solver("highs,highs-ipx", None, "hunt")
