"""Our figures and the user's matplotlib settings leave each other alone."""

import os
import subprocess
import sys

import matplotlib
import pytest

from experiments.plots import style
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


def test_any_four_families_differ_in_colour_marker_and_line():
    looks = style.distinct(["loguniform:4", "loguniform:5", "mine", "dirichlet:2"]).values()
    for key in ("color", "marker", "linestyle"):
        assert len({look[key] for look in looks}) == 4
