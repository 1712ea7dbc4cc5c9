"""The LP and MPS writers, against the readers of real solvers."""

import re
import subprocess
from dataclasses import replace
from fractions import Fraction

import highspy
import numpy as np
import pytest
from scipy import sparse

import models
from models.lp import Program
from models.lpfile import write_lp, write_mps
from tests.programs import PROGRAMS, optimum_of
from tests.routes import needs

inf = np.inf


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True, timeout=60).stdout


def loaded(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    return highs


def by_highs(path):
    highs = loaded(path)
    highs.run()
    return highs.getObjectiveValue()


def by_scip(path):
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    return scip.getObjVal()


def by_cbc(path):
    output_of("cbc", path, "-preprocess", "off", "-solve", "-solution", path.with_name("out"))
    return float(re.match(r"Optimal - objective value (\S+)", path.with_name("out").read_text())[1])


def by_glpsol(path):
    reader = "--lp" if path.suffix == ".lp" else "--freemps"
    output_of("glpsol", reader, path, "--write", path.with_name("out"))
    return float(re.search(r"^s .* (?:f f|o) (\S+)", path.with_name("out").read_text(), re.M)[1])


def by_esolver(path):
    kind = ["-L"] if path.suffix == ".lp" else []
    output_of("esolver", *kind, "-O", path.with_name("out"), path)
    return Fraction(re.search(r"Value = (\S+)", path.with_name("out").read_text())[1])


def by_ortools(path):
    from ortools.linear_solver.python import model_builder

    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(path))
    solver.solve(model)
    return solver.objective_value


def by_gurobi(path):
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.read(str(path), env) as model:
        model.optimize()
        return model.ObjVal


def by_cplex(path):
    import cplex

    with cplex.Cplex() as model:
        for stream in ("log", "results", "warning"):
            getattr(model, f"set_{stream}_stream")(None)
        model.read(str(path))
        model.solve()
        return model.solution.get_objective_value()


READERS = {
    "highspy": by_highs,
    "pyscipopt": by_scip,
    "cbc": by_cbc,
    "glpsol": by_glpsol,
    "esolver": by_esolver,
    "ortools": by_ortools,
    "gurobipy": by_gurobi,
    "cplex": by_cplex,
}


@pytest.mark.parametrize(
    ("reader", "suffix"),
    [
        pytest.param(reader, suffix, marks=needs(reader))
        for reader in READERS
        for suffix in ("lp", "mps")
        if (reader, suffix) != ("ortools", "lp")
    ],
)
def test_every_reader_finds_the_optimum(tmp_path, reader, suffix):
    path = tmp_path / f"model.{suffix}"
    for k, program in enumerate(PROGRAMS):
        if reader == "esolver" and program.integer.any():
            continue
        negated = suffix == "mps" and reader in ("cbc", "glpsol") and program.maximize
        written = replace(program, maximize=False, cost=-program.cost) if negated else program
        (write_lp if suffix == "lp" else write_mps)(written, path, named=k % 2 == 0)
        found = float(READERS[reader](path))
        assert (-found if negated else found) == pytest.approx(optimum_of(program), abs=1e-5), k


@pytest.mark.parametrize(("write", "suffix"), [(write_lp, "lp"), (write_mps, "mps")])
def test_a_reader_gets_the_same_doubles_in_the_same_order(tmp_path, write, suffix):
    rng = np.random.default_rng(0)
    matrix = rng.normal(size=(40, 30)) * (rng.random((40, 30)) < 0.4)
    lower = rng.normal(size=40).round(1)
    upper = lower + rng.choice([0, inf, 0.2, 0.5, 1 / 3], 40)
    program = Program.from_arrays(rng.normal(size=30), matrix, lower, upper, -rng.random(30))
    rows = write(program, tmp_path / f"model.{suffix}")
    lp = loaded(tmp_path / f"model.{suffix}").getLp()
    read = sparse.csc_array((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_))
    assert (read.toarray() == matrix[rows]).all()
    assert list(lp.col_cost_) == program.cost.tolist()
    assert list(lp.col_lower_) == program.x_lower.tolist()
    for i in range(40):
        assert np.array(lp.row_lower_)[np.equal(rows, i)].max() == lower[i]
        assert np.array(lp.row_upper_)[np.equal(rows, i)].min() == upper[i]


@needs("esolver")
@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_exact_solver_reads_the_decimals_that_were_meant(tmp_path, suffix):
    models.write_model([0.3, 0.7], [0.1, 0.9], tmp_path / f"model.{suffix}", file_format=suffix)
    assert by_esolver(tmp_path / f"model.{suffix}") == 1 + Fraction(7, 9)


def test_names_come_from_the_blocks(tmp_path):
    models.write_model([0.5, 0.5], [0.25, 0.75], tmp_path / "model.lp", file_format="lp")
    assert (
        " barycenter(1): +0.25 u(0_1) +0.75 u(1_1) = 0.5\n" in (tmp_path / "model.lp").read_text()
    )


def test_integer_follows_binary_however_that_is_set():
    program = Program(maximize=False, cost=np.ones(2), binary=np.array([True, False]))
    assert program.integer.tolist() == [True, False]
    program.binary[:] = False, True
    assert program.integer.tolist() == [False, True]
    general = Program.from_arrays([1, 1, 1], [], x_upper=[1, 2, 1], integer=[True, True, False])
    general.add_variables("more", np.ones(1), binary=True)
    assert general.binary.tolist() == [True, False, False, True]
    assert general.integer.tolist() == [True, True, False, True]
    assert general.matrix.shape == (0, 4)


def test_what_is_no_program_is_refused():
    with pytest.raises(models.ModelError, match="unknown sense '<'"):
        Program(maximize=False).add_constraints("rows", "<", np.ones(1))
    with pytest.raises(models.ModelError, match="one cost for each column"):
        Program.from_arrays([1, 2], [[1, 2, 3]])
    with pytest.raises(models.ModelError, match="x_upper has shape"):
        Program.from_arrays([1, 2], [[1, 2]], x_upper=[1, 2, 3])
