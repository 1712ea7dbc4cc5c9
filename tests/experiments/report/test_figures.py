"""Our figures and the user's matplotlib settings leave each other alone."""

import os
import subprocess
import sys

import matplotlib
import pandas as pd
import pytest
from matplotlib.colors import to_rgba_array

from experiments.studies import load_study
from tests.command import call, run

SOLVE = "solve --p 0.5,0.3,0.2 --q 0.2,0.3,0.5 --plot"


def test_a_figure_is_the_same_under_any_settings(tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nfont.size: 30\nsavefig.bbox: tight")
    notebook = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    run(SOLVE, tmp_path / "a.png", cwd=tmp_path, env=notebook)
    with matplotlib.rc_context({"lines.markersize": 40, "axes.titlesize": 3}):
        call(SOLVE, tmp_path / "b.png")
        assert matplotlib.rcParams["axes.titlesize"] == pytest.approx(3)
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()


def test_the_callers_backend_stays():
    code = "import experiments.plots, matplotlib as m, os\n"
    code += "print(m.get_backend(), os.environ['MPLBACKEND'])"
    found = subprocess.check_output(
        [sys.executable, "-c", code], env=os.environ | {"MPLBACKEND": "svg"}, text=True
    )
    assert found.split() == ["svg", "svg"]


def test_a_family_has_one_colour_whatever_its_company():
    def colours(name, families):
        cells = {"problem": "primal", "layer": "pulp", "n": 4, "expected": None}
        numbers = "max_rel_gap unique_share ci_low ci_high median_log10_gain q1_log10_gain"
        cells |= dict.fromkeys([*numbers.split(), "q3_log10_gain"], 0.5)
        table = pd.DataFrame([cells | {"family": family} for family in families])
        *_, draw = load_study(name).figures.values()
        (legend,) = draw(table, None).legends
        lines = zip(legend.texts, legend.legend_handles, strict=True)
        return {text.get_text(): to_rgba_array(line.get_color()).tobytes() for text, line in lines}

    families = ["ties", "mine", "dirichlet"]
    first = colours("gaps", families)
    assert len({first[family] for family in families}) == 3
    for name in ("uniqueness", "determinant"):
        assert colours(name, families[:2]).items() <= first.items()
