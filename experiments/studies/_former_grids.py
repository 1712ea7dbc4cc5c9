"""The jobs that the studies had in formats 1 to 3, so that an unfinished folder can be completed.

A row names its job by its place in the list, so these functions must never give other jobs.
Some call a study's present jobs with other defaults; the tests hold them to the released digests.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product

from experiments.errors import ignore
from experiments.instances import Generated, generate
from experiments.jobs import Job, Measure, Setup, Solve, setups
from experiments.studies import conditioning, determinant, examples, scaling, solvers, uniqueness
from experiments.studies._grid import engines, in_turn, is_hard, layers, routes
from experiments.study import GridOverride, Plan
from models import LAYERS, SOLVERS

_LPS = list(product(["primal", "dual"], ["paper", "scaled"]))
_HARD = ["dirichlet:0.1", "dirichlet:0.01", "loguniform:12", "loguniform:30"]
_HIGHS = ["highs", "highs-simplex", "highs-ipx", "highs-pdlp", "highs-tuned"]
_REFERENCES = ["closed form", "POT", "SciPy assignment"]
_PEERS = ["scip", "cbc", "glpk"]
_ORDINARY = ["dirichlet", "uniform-p", "near-equal", "ties"]
_MODELS = [("primal", "paper"), ("dual", "paper"), ("perm", "assignment"), ("perm", "binary")]


def _layers() -> list[str]:
    return [name for name in ("pyomo", "pulp", "highspy", "linopy") if LAYERS[name].needs.installed]


def _peers() -> list[str]:
    return [name for name in _PEERS if SOLVERS[name].needs.installed]


def _with_defaults(plan: Plan, defaults: GridOverride) -> Plan:
    """The plan as if these flags had been given, except where the user gave them."""
    given = {flag: value for flag, value in vars(plan.grid).items() if value is not None}
    return replace(plan, grid=replace(defaults, **given), note=ignore)


def _examples_1(plan: Plan) -> Iterator[Job]:
    return examples.jobs(_with_defaults(plan, GridOverride(layer=_layers())))


def _gaps_1(plan: Plan) -> Iterator[Job]:
    counts = plan.pick({4: 1, 10: 1}, {3: 3, 10: 3, 30: 2, 100: 1}, {3: 10, 10: 10, 30: 10, 100: 5})
    for family, n in product(plan.pick(_ORDINARY[:1], _ORDINARY, _ORDINARY), counts):
        if n <= 30 or family == "dirichlet" or plan.profile == "full":
            chosen = [*_MODELS, ("perm", "joint")] if n <= 10 else _MODELS
            ways = setups(chosen, _layers(), ["highs"])
            for instance, setup in product(generate(family, n, plan.seed, counts[n]), ways):
                yield Solve(instance, setup)


def _uniqueness_1(plan: Plan) -> Iterator[Job]:
    sizes = plan.pick([3, 4, 6], [3, 4, 5, 6, 8, 10], [2, 3, 4, 5, 6, 7, 8, 10, 30, 100])
    for cell in product(["dirichlet", "uniform-p", "ties"], sizes, [plan.seed]):
        yield Measure(uniqueness.share_unique, (*cell, plan.pick(300, 3_000, 50_000)))
        for instance in generate(*cell, plan.pick(5, 25, 40)):
            yield Solve(instance, Setup("primal", "paper", "highspy"), probe_face=True)


def _determinant_1(plan: Plan) -> Iterator[Job]:
    return _determinant_3(_with_defaults(plan, GridOverride(layer=["highspy"])))


def _conditioning_1(plan: Plan) -> Iterator[Job]:
    decades = plan.pick([3, 30], [3, 6, 9, 12, 18, 30], [3, 6, 9, 12, 15, 18, 24, 30])
    families = [f"loguniform:{d}" for d in decades] + plan.pick([], _HARD[:2], _HARD[:2])
    everyone = setups(_LPS, ["pyomo"], ["highs", *_peers()])
    scaled = setups(_LPS[1::2], ["pyomo", "pulp"], ["highs"])
    counts = dict.fromkeys(product(families, [20], everyone), plan.pick(2, 5, 30))
    sizes = plan.pick([20], [20, 60], [20, 60])
    counts |= dict.fromkeys(product(_HARD, sizes, scaled), plan.pick(2, 5, 250))
    for (family, n, setup), count in counts.items():
        yield from (Solve(instance, setup) for instance in generate(family, n, plan.seed, count))


def _solvers_1(plan: Plan) -> Iterator[Job]:
    families = ["dirichlet", "loguniform:12", "ties", "dirichlet:0.1"]
    ways = [
        Setup(*model, layer, solver)
        for model, layer in product(_LPS[:2], _layers())
        for solver in (_HIGHS + _peers() if layer in ("pyomo", "pulp") else _HIGHS)
    ]
    counts = plan.pick({3: 1}, {3: 1, 10: 1}, {3: 3, 10: 3, 40: 3})
    for family, n in product(plan.pick(families[:2], families, families), counts):
        for instance, setup in product(generate(family, n, plan.seed, counts[n]), ways):
            yield Solve(instance, setup)


def _scaling_1(plan: Plan) -> Iterator[Job]:
    names = [name for name in _REFERENCES if name != "POT" or plan.has_pot()]
    repeats = plan.pick(2, 3, 3)
    for n in plan.pick([10, 30], [10, 50, 200], [10, 30, 100, 300, 1000]):
        instance = Generated("dirichlet", n, plan.seed, 0)
        yield Measure(scaling.time_references, (names, instance, repeats))
        for layer in _layers() * repeats:
            yield Solve(instance, Setup("primal", "paper", layer, "highs-tuned"), fresh=True)


def _conditioning_2(plan: Plan) -> Iterator[Job]:
    defaults = GridOverride(solver=engines(), instances=plan.pick(2, 5, 20))
    return conditioning.jobs(_with_defaults(plan, defaults))


def _solvers_2(plan: Plan) -> Iterator[Job]:
    plan = _with_defaults(plan, GridOverride(solver=engines(), instances=plan.pick(2, 10, 20)))
    for n in plan.sizes(plan.pick([5], [30], [10, 30, 100])):
        yield from solvers.jobs(replace(plan, grid=replace(plan.grid, sizes=[n])))


def _scaling_2(plan: Plan) -> Iterator[Job]:
    whole = routes(plan, _LPS[:1], layers(variants=True), ["highs-tuned"])
    columns = routes(plan, [("primal", "columns")], layers(), ["highs-tuned"])
    shared = plan.pick([20], [30, 150], [10, 30, 100, 300])
    sizes = plan.sizes(shared + plan.pick([], [], [1000]))
    for family, n in product(plan.families(["dirichlet"]), sizes):
        ways = [way for way in whole if way.layer == "matrix" or n in plan.sizes(shared)] + columns
        names = [k for k in _REFERENCES if k != "POT" or (not is_hard(family) and plan.has_pot())]
        for instance in generate(family, n, plan.seed, plan.instances(plan.pick(1, 3, 5))):
            yield Measure(scaling.time_references, (names, instance, 1))
            yield from (Solve(instance, way, fresh=True) for way in in_turn(ways, instance.index))


def _gaps_3(plan: Plan) -> Iterator[Job]:
    sizes, one_size = plan.pick([4], [3, 10, 30], [3, 10, 30, 100]), plan.pick([4], [30], [30])
    families = plan.pick(_ORDINARY[:1], _ORDINARY, _ORDINARY)
    for sample in plan.samples(families, sizes, plan.pick(1, 2, 30)):
        if sample.given or sample.family == "dirichlet" or sample.n in plan.sizes(one_size):
            chosen = [*_MODELS, ("perm", "joint")] if sample.n <= 10 else _MODELS
            ways = plan.setups(chosen, plan.layers(layers()), plan.solvers(["highs"]))
            yield from (Solve(instance, setup) for instance in sample for setup in ways)


def _uniqueness_3(plan: Plan) -> Iterator[Job]:
    families = ["dirichlet", "uniform-p", "ties"]
    return uniqueness.jobs(_with_defaults(plan, GridOverride(family=families)))


def _determinant_3(plan: Plan) -> Iterator[Job]:
    families = ["dirichlet", "loguniform:3", "uniform-p"]
    return determinant.jobs(_with_defaults(plan, GridOverride(family=families)))


GRIDS: dict[str, list[tuple[Callable[[Plan], Iterator[Job]], float]]] = {
    "examples": [(_examples_1, 60)],
    "gaps": [(_gaps_3, 60), (_gaps_1, 60)],
    "uniqueness": [(_uniqueness_3, 60), (_uniqueness_1, 60)],
    "determinant": [(_determinant_3, 60), (_determinant_1, 60)],
    "conditioning": [(_conditioning_2, 2), (_conditioning_1, 10)],
    "solvers": [(_solvers_2, 5), (_solvers_1, 5)],
    "scaling": [(_scaling_2, 300), (_scaling_1, 300)],
}
"""Each study's former jobs with their time limit, the newest first."""
