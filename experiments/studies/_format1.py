"""The grids of format-1 folders, frozen so that an unfinished one can be completed.

A row names its job by its place in the grid, so these must give the very same jobs for ever.
"""

from collections.abc import Callable, Iterator
from itertools import product

from experiments.instances import Generated, Given, generate
from experiments.jobs import Job, Measure, Setup, Solve, setups
from experiments.studies import determinant, examples, scaling, uniqueness
from experiments.studies._paper import EXAMPLES
from experiments.study import Plan
from models import LAYERS, SOLVERS

_LPS = list(product(["primal", "dual"], ["paper", "scaled"]))
_HIGHS = ["highs", "highs-simplex", "highs-ipx", "highs-pdlp", "highs-tuned"]
_PEERS = ["scip", "cbc", "glpk"]


def _layers() -> list[str]:
    return [name for name in ("pyomo", "pulp", "highspy", "linopy") if LAYERS[name].needs.installed]


def _peers() -> list[str]:
    return [name for name in _PEERS if SOLVERS[name].needs.installed]


def _examples(plan: Plan) -> Iterator[Job]:
    yield Measure(examples.printed_against_computed)
    models = [("primal", "paper"), ("dual", "paper"), ("perm", "assignment")]
    for name, example in EXAMPLES.items():
        instance = Given("paper", name, example.p.astype(float), example.q.astype(float))
        yield from (Solve(instance, setup) for setup in setups(models, _layers(), ["highs"]))


def _gaps(plan: Plan) -> Iterator[Job]:
    families = ["dirichlet", "uniform-p", "near-equal", "ties"]
    models = [("primal", "paper"), ("dual", "paper"), ("perm", "assignment"), ("perm", "binary")]
    counts = plan.pick({4: 1, 10: 1}, {3: 3, 10: 3, 30: 2, 100: 1}, {3: 10, 10: 10, 30: 10, 100: 5})
    for family, n in product(plan.pick(families[:1], families, families), counts):
        if n <= 30 or family == "dirichlet" or plan.profile == "full":
            ways = setups(models + [("perm", "joint")] * (n <= 10), _layers(), ["highs"])
            for instance, setup in product(generate(family, n, plan.seed, counts[n]), ways):
                yield Solve(instance, setup)


def _uniqueness(plan: Plan) -> Iterator[Job]:
    sizes = plan.pick([3, 4, 6], [3, 4, 5, 6, 8, 10], [2, 3, 4, 5, 6, 7, 8, 10, 30, 100])
    for cell in product(["dirichlet", "uniform-p", "ties"], sizes, [plan.seed]):
        yield Measure(uniqueness.share_unique, (*cell, plan.pick(300, 3_000, 50_000)))
        for instance in generate(*cell, plan.pick(5, 25, 40)):
            yield Solve(instance, Setup("primal", "paper", "highspy"), probe_face=True)


def _determinant(plan: Plan) -> Iterator[Job]:
    sizes = plan.pick([3, 10], [3, 5, 10, 20, 50], [2, 3, 5, 10, 20, 50, 200, 1000])
    for cell in product(["dirichlet", "loguniform:3", "uniform-p"], sizes, [plan.seed]):
        yield Measure(determinant.compare_volumes, (*cell, plan.pick(100, 1_000, 10_000)))
        for instance in generate(*cell, plan.pick(3, 10, 20) * (cell[1] <= 50)):
            yield Solve(instance, Setup("perm", "assignment", "highspy"))


def _conditioning(plan: Plan) -> Iterator[Job]:
    hard = ["dirichlet:0.1", "dirichlet:0.01", "loguniform:12", "loguniform:30"]
    decades = plan.pick([3, 30], [3, 6, 9, 12, 18, 30], [3, 6, 9, 12, 15, 18, 24, 30])
    families = [f"loguniform:{d}" for d in decades] + plan.pick([], hard[:2], hard[:2])
    everyone = setups(_LPS, ["pyomo"], ["highs", *_peers()])
    scaled = setups(_LPS[1::2], ["pyomo", "pulp"], ["highs"])
    counts = dict.fromkeys(product(families, [20], everyone), plan.pick(2, 5, 30))
    sizes = plan.pick([20], [20, 60], [20, 60])
    counts |= dict.fromkeys(product(hard, sizes, scaled), plan.pick(2, 5, 250))
    for (family, n, setup), count in counts.items():
        yield from (Solve(instance, setup) for instance in generate(family, n, plan.seed, count))


def _solvers(plan: Plan) -> Iterator[Job]:
    families = ["dirichlet", "loguniform:12", "ties", "dirichlet:0.1"]
    ways = [
        Setup(*model, layer, solver)
        for model, layer in product(_LPS[:2], _layers())
        for solver in _HIGHS + _peers() * (layer in ("pyomo", "pulp"))
    ]
    counts = plan.pick({3: 1}, {3: 1, 10: 1}, {3: 3, 10: 3, 40: 3})
    for family, n in product(plan.pick(families[:2], families, families), counts):
        for instance, setup in product(generate(family, n, plan.seed, counts[n]), ways):
            yield Solve(instance, setup)


def _scaling(plan: Plan) -> Iterator[Job]:
    names = ["closed form", *["POT"] * plan.has_pot(), "SciPy assignment"]
    repeats = plan.pick(2, 3, 3)
    for n in plan.pick([10, 30], [10, 50, 200], [10, 30, 100, 300, 1000]):
        instance = Generated("dirichlet", n, plan.seed, 0)
        yield Measure(scaling.time_references, (names, instance, repeats))
        for layer in _layers() * repeats:
            yield Solve(instance, Setup("primal", "paper", layer, "highs-tuned"), fresh=True)


GRIDS: dict[str, tuple[Callable[[Plan], Iterator[Job]], float]] = {
    "examples": (_examples, 60),
    "gaps": (_gaps, 60),
    "uniqueness": (_uniqueness, 60),
    "determinant": (_determinant, 60),
    "conditioning": (_conditioning, 10),
    "solvers": (_solvers, 5),
    "scaling": (_scaling, 300),
}
"""Each study's jobs and its time limit."""
