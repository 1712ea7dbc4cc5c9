"""Every engine takes any ``Program`` as it stands, so that none is charged with our loading."""

from itertools import product

import numpy as np
import pytest

import models
from models import Program, catalog
from models.matrix.adapter import solve_program
from models.solvers import glpk
from tests.reference import EXAMPLES
from tests.routes import needs, route

INF = np.inf
LINPROG = str(EXAMPLES / "linprog.py")
MIP_SOLVERS = [
    route("matrix", name) for name in ("highs", "scip", "cbc", "glpk", "gurobi", "cplex")
]
LP_SOLVERS = [route("matrix", name) for name in (*catalog.ENGINES, "scip-lp")]
# Each has the arguments of ``from_arrays``, and the only minimiser and duals, worked out by hand.
LPS = {
    "ranged rows, tight below and above": (
        ([3, 1], [[1, 1], [1, -1]], [2, -4], [5, 1], -INF, INF),
        [-1, 3],
        [2, 1],
    ),
    "a range that is tight above": (([-2, -1], [[1, 1]], 1, 4, 0, 3), [3, 1], [-1]),
    "free and empty rows among others": (
        ([1, 2], [[1, 7], [0, 0], [1, 1], [0, 0]], [-INF, -1, 3, -INF], [INF, 1, INF, INF]),
        [3, 0],
        [0, 0, 1, 0],
    ),
    "rows of one variable": (
        ([2, -3], [[4, 0], [0, -2], [1, 0]], [2, -6, -7], [INF, 8, 9], -INF, INF),
        [0.5, 3],
        [0.5, 1.5, 0],
    ),
    "fixed, negative and empty columns": (
        ([5, -1, 1, -1, 2], [[1, 0, 0, 0, 1]], 1, 1, [2, -INF, -3, 0, -INF], [2, -1, -2, 4, 9]),
        [2, -1, -3, 4, -1],
        [2],
    ),
    "no rows": (([1, -1], [], -INF, INF, -2, 3), [-2, 3], []),
    "only a free row": (([1, -1], [[1, 1]], -INF, INF, 1, 3), [1, 3], [0]),
    "no costs": (([0], [[2]], 3, 3), [1.5], [0]),
}
MIPS = {
    "general": (([-5, -4], [[6, 4], [1, 2]], -INF, [25, 6], 0, INF, True), [4, 0]),
    "free and negative": (
        ([1, -1], [[2, 0], [0, 2]], [-7, -9], [9, -3], -INF, INF, True),
        [-3, -2],
    ),
    "fractional bounds, no rows": (([1, -1], [], -INF, INF, -2.5, 3.5, True), [-2, 3]),
    "mixed, with a free row": (
        ([-3, -1, 1], [[2, 1, 0], [1, 1, 1]], -INF, [5.5, INF], [0, 0, -4], [9, 9, -4], [1, 0, 1]),
        [2, 1.5, -4],
    ),
    "binary beside general": (([-3, -1], [[2, 1]], 1, 6.5, 0, [1, INF], True), [1, 4]),
}


def each_sense(table):
    """Each program as written, and again as the maximisation of the negated costs."""
    for (name, ((cost, *rest), *answer)), sign in product(table.items(), (1, -1)):
        program = Program.from_arrays(sign * np.array(cost), *rest, maximize=sign < 0)
        yield name, program, sign, *answer


def assert_solves_lps(solve, has_duals=True):
    for name, program, sign, x, duals in each_sense(LPS):
        result = solve(program)
        assert result.status == "optimal", (name, result.message)
        assert list(result.x) == pytest.approx(x, abs=1e-6), name
        if has_duals:
            assert list(result.duals) == pytest.approx(sign * np.array(duals), abs=1e-6), name


def assert_solves_mips(solve):
    for name, program, _, x in each_sense(MIPS):
        result = solve(program)
        assert (result.status, result.duals) == ("optimal", None), (name, result.message)
        assert list(result.x) == pytest.approx(x, abs=1e-6), name


@pytest.mark.parametrize(("layer", "solver"), [*LP_SOLVERS, ("matrix", LINPROG)])
def test_any_lp_is_solved_with_its_duals(layer, solver, capfd):
    assert_solves_lps(lambda program: solve_program(program, solver), solver != "scip")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("layer", "solver"), [*MIP_SOLVERS, ("matrix", LINPROG)])
def test_any_mip_is_solved(layer, solver):
    assert_solves_mips(lambda program: solve_program(program, solver))


@needs("glpsol")
def test_glpk_without_its_library_takes_any_program_too():
    via = glpk.ENGINE.routes["matrix"][1].via
    assert_solves_lps(lambda program: via(program, {}, None))
    assert_solves_mips(lambda program: via(program, {}, None))


@pytest.mark.parametrize(("layer", "solver"), MIP_SOLVERS)
def test_a_program_with_no_feasible_point_is_called_infeasible(layer, solver):
    for program in (
        Program.from_arrays([1], [[0]], lower=1),
        Program.from_arrays([1], [[2]], lower=1, upper=1, integer=True),
        Program.from_arrays([1], [[1]], upper=5, x_lower=0.25, x_upper=0.75, integer=True),
    ):
        result = solve_program(program, solver)
        undecided = "Pre-processing says infeasible or unbounded" in result.message  # CBC
        assert result.status == ("infeasible_or_unbounded" if undecided else "infeasible")


@pytest.mark.parametrize(("layer", "solver"), [*LP_SOLVERS, route("matrix", "glop-noscale")])
def test_no_route_claims_more_than_its_engine_of_a_program_with_no_optimum(layer, solver):
    either = "infeasible_or_unbounded"
    unbounded = ([-1, -1], [[1, -2], [2, -1]], [-INF, 1], [1, INF])
    # Both have a ray that gains, and neither a feasible point: 2y - 2z is even.
    crossed = ([-1, 0, 0], [[0, 1, -1], [0, -1, 1]], 1)
    odd = ([-1, 0, 0], [[1, -2, 0], [0, 2, -2]], 1, [INF, 1], 0, [INF, 9, 9], [False, True, True])
    cases = [(unbounded, "unbounded"), (crossed, "infeasible")]
    if catalog.abilities(solver).integers:
        cases += [(odd, "infeasible"), ((*unbounded, 0, INF, [False, True]), "unbounded")]
    for arrays, truth in cases:
        assert solve_program(Program.from_arrays(*arrays), solver, {}, 20).status in (truth, either)


@pytest.mark.parametrize(("layer", "solver"), [route("matrix", "glop")])
def test_glop_s_two_meanings_of_infeasible_are_kept_apart(layer, solver):
    infeasible = Program.from_arrays([1], [[1]], upper=-1)
    unbounded = Program.from_arrays([-1, -1], [[1, -2], [2, -1]], [-INF, 1], [1, INF])
    crossed_bounds = Program.from_arrays([1], [[1]], upper=5, x_lower=2, x_upper=1)
    assert solve_program(infeasible, solver).status == "infeasible"
    assert solve_program(unbounded, solver).status == "infeasible_or_unbounded"
    assert solve_program(unbounded, solver, {"use_preprocessing": False}).status == "unbounded"
    assert solve_program(crossed_bounds, solver).status == "infeasible"


@pytest.mark.parametrize(("layer", "solver"), [route("matrix", "scip-lp")])
@pytest.mark.parametrize("sign", [1, -1])
def test_scip_has_duals_where_a_heuristic_would_guess_the_optimum(layer, solver, sign):
    program = Program.from_arrays([-3 * sign], [[1]], -6.3, -3.5, -4, -3, maximize=sign < 0)
    assert solve_program(program, solver).duals == pytest.approx([-3 * sign])
    at_zero = Program.from_arrays([sign, -sign], [[2, 0], [0, 1]], 0, 0, -5, 5, maximize=sign < 0)
    assert solve_program(at_zero, solver).duals == pytest.approx([sign / 2, -sign])


@pytest.mark.parametrize(
    ("layer", "solver", "reason"),
    [
        route("matrix", "highs", "1e+35"),
        route("matrix", "scip", "is infinite"),
        route("matrix", "cbc", "large values"),
        route("matrix", "glop", "coefficients too large"),
    ],
)
def test_an_engine_s_reason_for_refusing_a_model_is_kept(layer, solver, reason):
    result = solve_program(Program.from_arrays([1, 1], [[1e35, 1]], lower=1), solver)
    assert result.x is None
    assert reason in result.message


def test_a_solver_file_gets_general_integers_only_if_it_asks(tmp_path):
    source = "import models\ndef solve(*_): return models.Result('optimal', [1])\n"
    general, binary = (Program.from_arrays([-1], [], x_upper=u, integer=True) for u in (2, 1))
    (old := tmp_path / "old.py").write_text(source + "INTEGERS = True")
    (new := tmp_path / "new.py").write_text(source + "GENERAL_INTEGERS = True")
    with pytest.raises(models.UnsupportedError, match=r"old takes only binary.*GENERAL_INTEGERS"):
        solve_program(general, old)
    for program, solver in ((binary, old), (binary, new), (general, new)):
        assert solve_program(program, solver).x.tolist() == [1]


@pytest.mark.parametrize(
    ("program", "arguments", "message"),
    [
        (Program.from_arrays([1], [], integer=True), ("highs-ipx",), "ipx solves only LPs"),
        (Program.from_arrays([1], []), ("highs", {"presolv": "off"}), "no such option"),
        (Program.from_arrays([1], []), ("highs", None, 0), "must be positive"),
        (Program(maximize=False), (), "no variables"),
    ],
)
def test_what_cannot_be_solved_as_asked_is_refused(program, arguments, message):
    with pytest.raises(models.ModelError, match=message):
        solve_program(program, *arguments)
