"""The jobs that the studies had in formats 1 to 3, so that an unfinished folder can be completed.

A row names its job by its place in the list, so these functions must never give other jobs.
None of them calls a study's present jobs. A function's number is that of the last format that had
its grid, and `_3a` is the earlier of two in format 3.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product

from experiments.compat.grid_names import engines, in_turn, is_hard, layers, routes
from experiments.compat.tables import compare_volumes, share_unique
from experiments.errors import ignore
from experiments.instances import Generated, Given, generate
from experiments.jobs import Job, Measure, Setup, Solve, setups
from experiments.studies.closed_form import time_both
from experiments.studies.examples import printed_against_computed
from experiments.studies.ordering import measure_order
from experiments.studies.scaling import time_references
from experiments.study import EXAMPLES, GridOverride, Plan, Study
from models import LAYERS, SOLVERS

_LPS = list(product(["primal", "dual"], ["paper", "scaled"]))
_HARD = ["dirichlet:0.1", "dirichlet:0.01", "loguniform:12", "loguniform:30"]
_HIGHS = ["highs", "highs-simplex", "highs-ipx", "highs-pdlp", "highs-tuned"]
_REFERENCES = ["closed form", "POT", "SciPy assignment"]
_SOLVERS = [
    "highs",
    "highs-tuned",
    "scip",
    "cbc",
    "cbc-primal",
    "glpk",
    "glpk-noscale",
    "glop",
    "glop-noscale",
    "clarabel",
]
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
    return _examples_3(_with_defaults(plan, GridOverride(layer=_layers())))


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
        yield Measure(share_unique, (*cell, plan.pick(300, 3_000, 50_000)))
        for instance in generate(*cell, plan.pick(5, 25, 40)):
            yield Solve(instance, Setup("primal", "paper", "highspy"), probe_face=True)


def _determinant_1(plan: Plan) -> Iterator[Job]:
    return _determinant_3a(_with_defaults(plan, GridOverride(layer=["highspy"])))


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
        yield Measure(time_references, (names, instance, repeats))
        for layer in _layers() * repeats:
            yield Solve(instance, Setup("primal", "paper", layer, "highs-tuned"), fresh=True)


def _conditioning_2(plan: Plan) -> Iterator[Job]:
    defaults = GridOverride(solver=engines(), instances=plan.pick(2, 5, 20))
    return _conditioning_3(_with_defaults(plan, defaults))


def _solvers_2(plan: Plan) -> Iterator[Job]:
    plan = _with_defaults(plan, GridOverride(solver=engines(), instances=plan.pick(2, 10, 20)))
    for n in plan.sizes(plan.pick([5], [30], [10, 30, 100])):
        yield from _solvers_3(replace(plan, grid=replace(plan.grid, sizes=[n])))


def _scaling_2(plan: Plan) -> Iterator[Job]:
    whole = routes(plan, _LPS[:1], layers(variants=True), ["highs-tuned"])
    columns = routes(plan, [("primal", "columns")], layers(), ["highs-tuned"])
    shared = plan.pick([20], [30, 150], [10, 30, 100, 300])
    sizes = plan.sizes(shared + plan.pick([], [], [1000]))
    for family, n in product(plan.families(["dirichlet"]), sizes):
        ways = [way for way in whole if way.layer == "matrix" or n in plan.sizes(shared)] + columns
        names = [k for k in _REFERENCES if k != "POT" or (not is_hard(family) and plan.has_pot())]
        for instance in generate(family, n, plan.seed, plan.instances(plan.pick(1, 3, 5))):
            yield Measure(time_references, (names, instance, 1))
            yield from (Solve(instance, way, fresh=True) for way in in_turn(ways, instance.index))


def _gaps_3a(plan: Plan) -> Iterator[Job]:
    sizes, one_size = plan.pick([4], [3, 10, 30], [3, 10, 30, 100]), plan.pick([4], [30], [30])
    families = plan.pick(_ORDINARY[:1], _ORDINARY, _ORDINARY)
    for sample in plan.samples(families, sizes, plan.pick(1, 2, 30)):
        if sample.given or sample.family == "dirichlet" or sample.n in plan.sizes(one_size):
            chosen = [*_MODELS, ("perm", "joint")] if sample.n <= 10 else _MODELS
            ways = plan.setups(chosen, plan.layers(layers()), plan.solvers(["highs"]))
            yield from (Solve(instance, setup) for instance in sample for setup in ways)


def _uniqueness_3a(plan: Plan) -> Iterator[Job]:
    families = ["dirichlet", "uniform-p", "ties"]
    return _uniqueness_3(_with_defaults(plan, GridOverride(family=families)))


def _determinant_3a(plan: Plan) -> Iterator[Job]:
    families = ["dirichlet", "loguniform:3", "uniform-p"]
    return _determinant_3(_with_defaults(plan, GridOverride(family=families)))


def _gaps_3(plan: Plan) -> Iterator[Job]:
    chosen = plan.layers(layers() if plan.profile == "full" else ["pyomo", "pulp"])
    solvers = plan.solvers(["highs"])
    families = _ORDINARY[:1] if plan.grid.sizes or plan.profile == "smoke" else _ORDINARY
    sizes = plan.pick([4], [3, 10, 30], [3, 10, 30, 100])
    for sample in plan.samples(families, sizes, plan.pick(1, 5, 30)):
        if plan.grid.family or plan.grid.input or sample.family == "dirichlet" or sample.n == 30:
            pairs = [*_MODELS, ("perm", "joint")] if sample.n <= 10 else _MODELS
            ways = plan.setups(pairs, chosen, solvers)
            left_out = [s for s in solvers if all(way.target != s for way in ways)]
            ways += plan.setups(pairs, plan.layers(["matrix"]), left_out)
            yield from (Solve(instance, way) for instance in sample for way in ways)


def _uniqueness_3(plan: Plan) -> Iterator[Job]:
    sizes = plan.pick([3, 4, 6], [3, 4, 5, 6, 8, 10], [2, 3, 4, 5, 6, 7, 8, 10, 30, 100])
    ways = plan.setups(_LPS[:1], plan.layers(["matrix"]), plan.solvers(["highs"]))
    families = ["dirichlet"] if plan.grid.sizes else ["dirichlet", "uniform-p", "ties"]
    for sample in plan.samples(families, sizes, plan.pick(300, 3_000, 50_000)):
        yield Measure(share_unique, sample.arguments)
        for instance in sample.first(plan.pick(5, 25, 25)):
            yield from (Solve(instance, way, probe_face=True) for way in ways)


def _determinant_3(plan: Plan) -> Iterator[Job]:
    sizes = plan.pick([3, 10], [3, 5, 10, 20, 50], [2, 3, 5, 10, 20, 50, 200, 1000])
    ways = plan.setups([("perm", "assignment")], plan.layers(["matrix"]), plan.solvers(["highs"]))
    families = ["dirichlet"] if plan.grid.sizes else ["dirichlet", "loguniform:3", "uniform-p"]
    for sample in plan.samples(families, sizes, plan.pick(100, 1_000, 10_000)):
        yield Measure(compare_volumes, sample.arguments)
        for instance in sample.first(plan.pick(3, 10, 20) if sample.n <= 50 else 0):
            yield from (Solve(instance, way) for way in ways)


def _examples_3(plan: Plan) -> Iterator[Job]:
    yield Measure(printed_against_computed)
    ways = plan.setups(_MODELS[:3], plan.layers(layers()), plan.solvers(["highs"]))
    for name, example in EXAMPLES.items():
        instance = Given("paper", name, example.p.astype(float), example.q.astype(float))
        yield from (Solve(instance, way) for way in ways)


def _conditioning_3(plan: Plan) -> Iterator[Job]:
    spread = [f"loguniform:{orders}" for orders in (3, 6, 9, 12, 18, 30)] + _HARD[:2]
    families = plan.pick(["loguniform:3", "loguniform:30"], spread, spread)
    samples = plan.samples(families, [20], count := plan.pick(2, 4, 12))
    direct = plan.setups(_LPS, ["matrix"], plan.solvers(_SOLVERS))
    layered = plan.setups(_LPS, plan.layers(["pyomo", "pulp"]), plan.solvers(engines()))
    again = min((sample.family for sample in samples), key=lambda family: family not in _HARD)
    larger = plan.samples(families, plan.pick([20], [60], [60]), count)
    scaled = [way for way in direct if (way.formulation, way.solver) == ("scaled", "highs")]
    cells = [
        *product(samples, direct),
        *product([sample for sample in samples if sample.family == again], layered),
        *product([sample for sample in larger if sample.family in _HARD], scaled),
    ]
    for sample, way in dict.fromkeys(cells):
        yield from (Solve(instance, way) for instance in sample)


def _solvers_3(plan: Plan) -> Iterator[Job]:
    chosen, solvers = plan.layers(["matrix"]), plan.solvers(_SOLVERS)
    contests = [plan.setups([model], chosen, solvers) for model in (*_LPS, *_MODELS[2:])]
    sizes, small = plan.pick([5], [30], [30, 100]), plan.pick([5], [10], [30])
    families = ["dirichlet", "loguniform:12"]
    for sample in plan.samples(families, sorted({*sizes, *small}), plan.pick(2, 12, 20)):
        if sample.given or sample.n in plan.sizes(small if is_hard(sample.family) else sizes):
            for (turn, instance), rivals in product(enumerate(sample), contests):
                yield from (Solve(instance, way) for way in in_turn(rivals, turn))


def _scaling_3(plan: Plan) -> Iterator[Job]:
    solvers = plan.solvers(["highs-tuned"])
    chosen = dict.fromkeys([*plan.layers([*layers(variants=True), "pyomo-direct"]), "matrix"])
    whole = plan.setups(_LPS[:1], chosen, solvers)
    columns = plan.setups([("primal", "columns")], plan.layers(layers()), solvers)
    sizes = plan.pick([20], [30, 100], [10, 30, 100, 300])
    with_largest = plan.pick(sizes, sizes, [*sizes, 1000])
    for sample in plan.samples(["dirichlet"], with_largest, plan.pick(1, 3, 5)):
        is_for_all = sample.given or sample.n in plan.sizes(sizes)
        ways = [way for way in whole if is_for_all or way.layer in ("matrix", "highspy")]
        tuned = {way.layer for way in ways if way.solver == "highs-tuned"}
        is_safe = sample.family in _ORDINARY and not sample.given
        plain = [f"{layer} plain" for layer in ("pyomo", "pulp") if layer in tuned and is_safe]
        for turn, instance in enumerate(sample):
            yield Measure(time_references, (["closed form", "SciPy assignment"], instance, 1))
            timed: list[Job] = [Solve(instance, way, fresh=True) for way in ways + columns]
            timed += [Measure(time_references, ([k], instance, 1), fresh=True) for k in plain]
            yield from in_turn(timed, turn)


def _closedform_3(plan: Plan) -> Iterator[Job]:
    large = plan.sizes(plan.pick([10**3, 10**4], [10**5, 10**6], [10**5, 10**6]))
    few, dense = plan.pick(1, 1, 5), min(plan.pick(400, 4000, 4000), max(large))
    cases = [("max_trace", "np.minimum(p / q, 1)", "flat", n, 21) for n in large]
    cases += [("max_trace", "POT emd", "flat", min(600, max(large)), 11)] * plan.has_pot()
    cases += [("max_permuted_trace", "SciPy assignment", "flat", dense, few)]
    for weights, n in product(["flat", "long chain"], large):
        cases.append(("max_permuted_trace", "two argsorts", weights, n, max(few, 3)))
    return (Measure(time_both, (*case, plan.seed), fresh=True) for case in cases)


def _ordering_3(plan: Plan) -> Iterator[Job]:
    sizes = plan.sizes(plan.pick([2, 4], [2, 3, 4, 10], [2, 3, 4, 6, 10, 20]))
    count, methods = (
        plan.instances(plan.pick(5, 30, 300)),
        ["trace", "permuted", "volume", "monotone"],
    )
    for case in product(["uniform", "beta"], methods, [n for n in sizes if n > 1]):
        yield Measure(measure_order, (*case, plan.seed, count))


_GRIDS: dict[str, list[tuple[Callable[[Plan], Iterator[Job]], float]]] = {
    "examples": [(_examples_3, 60), (_examples_1, 60)],
    "gaps": [(_gaps_3, 60), (_gaps_3a, 60), (_gaps_1, 60)],
    "uniqueness": [(_uniqueness_3, 60), (_uniqueness_3a, 60), (_uniqueness_1, 60)],
    "determinant": [(_determinant_3, 60), (_determinant_3a, 60), (_determinant_1, 60)],
    "conditioning": [(_conditioning_3, 2), (_conditioning_2, 2), (_conditioning_1, 10)],
    "solvers": [(_solvers_3, 5), (_solvers_2, 5), (_solvers_1, 5)],
    "scaling": [(_scaling_3, 300), (_scaling_2, 300), (_scaling_1, 300)],
    "closedform": [(_closedform_3, 60)],
    "ordering": [(_ordering_3, 60)],
}


def former_versions(study: Study) -> list[Study]:
    """A built-in study with the jobs and time limit of each earlier release, the newest first."""
    grids = _GRIDS.get(study.name, []) if study.script is None else []
    return [replace(study, jobs=jobs, time_limit=limit, more_tables={}) for jobs, limit in grids]
