"""The report's first screen in words: does the paper hold, which solver, and which layer?"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from experiments.instances import FAMILIES
from experiments.jobs import Row
from experiments.metrics import conditions, how_often, listed, out_of, terse
from experiments.report.headline import Headline, headline
from experiments.report.sections import Section
from experiments.studies import determinant, scaling, solvers
from experiments.study import is_variant

# Below these, an answer carries a warning that the run is too small to cite.
_CITABLE_INSTANCES, _CITABLE_REPEATS, _CITABLE_N, _CITABLE_SOLVES = 20, 5, 100, 1000


@dataclass
class Answer:
    """One question of the first screen, with what this run says about it."""

    name: str
    question: str
    studies: tuple[str, ...]
    text: str = ""
    table: pd.DataFrame | None = None
    """Its cells are text."""
    key: str = ""
    """How to read the table."""
    limits: list[str] = field(default_factory=list)
    """What this run cannot support."""


def overview(sections: Sequence[Section]) -> list[Answer]:
    """The three answers, or none for a folder that has no study which bears on them."""
    by_name = {section.study.name: section for section in sections}
    tables = {name: s.table for name, s in by_name.items() if s.table is not None}
    numbers = headline(tables)
    answers = [_paper(numbers, tables), _solver(numbers, tables), _layer(tables)]
    for answer in answers:
        if missing := [name for name in answer.studies if name not in by_name]:
            answer.limits.append(f"This run lacks `barysimplex run {' '.join(missing)}`.")
        answer.limits += [c for k in answer.studies if k in by_name for c in by_name[k].caveats]
        answer.text = answer.text or "This run cannot say."
    return answers if any(name in by_name for a in answers for name in a.studies) else []


def _paper(numbers: Headline, tables: Mapping[str, pd.DataFrame]) -> Answer:
    studies = ("gaps", "uniqueness", "determinant", "examples")
    answer = Answer("paper", "Does the paper hold?", studies)
    if claims := list(_claims(numbers.paper, tables)):
        answer.table = pd.DataFrame(claims, columns=["Claim", "Found", "Evidence"])
    gaps, unique = numbers.paper.get("gaps"), numbers.paper.get("uniqueness")
    pairs = [(gaps["correct"], gaps["solves"])] if gaps else []
    pairs += [(unique["agreed"], unique["checked"])] if unique else []
    if checks := sum(total for _, total in pairs):
        agreed = sum(count for count, _ in pairs)
        yes = "Yes. " if how_often(agreed, checks) == "almost always" else ""
        answer.text = f"{yes}A solver agrees with its theorems in {out_of(agreed, checks)} checks."
        if agreed < checks:
            answer.text += " The theorems are proved, so a miss is the error of a solve in floats."
    elif claims:
        answer.text = "This run does not check its theorems."
    if gaps and (gaps["n"] < _CITABLE_N or gaps["solves"] < _CITABLE_SOLVES):
        answer.limits.append(f"A small sample: {gaps['solves']:,} solves, up to n = {gaps['n']}.")
    return answer


def _claims(
    paper: dict[str, Row], tables: Mapping[str, pd.DataFrame]
) -> Iterator[tuple[str, str, str]]:
    if e := paper.get("gaps"):
        others = f" (the rest: {e['others']})" if e["others"] else ""
        evidence = (
            f"With {e['solver']}, {out_of(e['correct'], e['solves'])} solves reach it within "
            f"1e-6{others}, on {e['conditions']}."
        )
        yield "The closed form is optimal", _agreement(e["correct"], e["solves"]), evidence
    if e := paper.get("uniqueness"):
        law = f" (the exact share is {e['expected']:.1%})" if pd.notna(e["expected"]) else ""
        unique = out_of(e["unique_share"] * e["instances"], e["instances"])
        evidence = (
            f"A solver agrees in {out_of(e['agreed'], e['checked'])} checks. At n = {e['n']}, "
            f"{unique} {e['family']} instances have a unique optimum{law}."
        )
        found = _agreement(e["agreed"], e["checked"])
        yield "Its criterion tells when the optimum is unique", found, evidence
    if e := paper.get("determinant"):
        word = how_often(round(e["perm_better"] * e["instances"]), e["instances"])
        counts, worst = (
            determinant.counted(pd.Series(e)),
            determinant.worst_case(tables["determinant"]),
        )
        found = f"{word}, for {e['family']}"
        yield "Permuting gives a larger simplex", found, f"It is {counts}.{worst}"
    if e := paper.get("examples"):
        rest = f"; the rest are in {listed(e['misprinted'])}" if e["misprinted"] else ""
        evidence = f"{out_of(e['same'], e['values'])} values come out as printed{rest}."
        found = f"{len(e['misprinted'])} misprinted" if rest else "holds"
        yield "The examples are right", found, evidence


def _solver(numbers: Headline, tables: Mapping[str, pd.DataFrame]) -> Answer:
    answer, board = Answer("solver", "Which solver?", ("solvers",)), numbers.engines
    if board.empty:
        return answer
    timed, groups = solvers.main_rows(tables["solvers"]), solvers.groups(tables["solvers"])
    failures = board["paper_solves"] - board["paper_correct"]
    # A user's weights are not known to be tiny, but neither are they known to be ordinary.
    built_in = {name.partition(":")[0] for name in FAMILIES}
    names = groups["ordinary"]["family"]
    kind = "ordinary" if all(name.partition(":")[0] in built_in for name in names) else "as given"
    columns = {
        "Solver": board.index,
        "Solver time (ms)": map(terse, 1000 * board["sgm_engine_s"]),
        "Total time (ms)": map(terse, 1000 * board["sgm_s"]),
        "Median if correct (ms)": map(terse, 1000 * board["median_correct_s"]),
        f"Correct, {kind}": map(_ratio, board["ordinary_correct"], board["ordinary_solves"]),
        "Correct, tiny, scaled": map(_ratio, board["scaled_correct"], board["scaled_solves"]),
        "Correct, tiny, unscaled": map(_ratio, board["paper_correct"], board["paper_solves"]),
        "Of its failures, warned": map(
            _ratio, board["warned"], failures.where(board["warned"] > 0, 0)
        ),
    }
    answer.table = _frame(columns)
    answer.text = " ".join([solvers.fastest(timed), *_reliability(board)])
    kinds = {
        kind.capitalize(): groups["ordinary"],
        "Tiny, meaning over 6 orders of magnitude below the largest": groups["paper"],
    }
    answer.key = (
        f"Times are for the {timed['model'].iloc[0]} with {conditions(timed)}: shifted geometric "
        "means, with the time limit charged for a solve that is not correct, and the median total "
        "time of the correct ones. The counts are of LPs."
    )
    answer.key += "".join(f" {k}: {conditions(part)}." for k, part in kinds.items() if len(part))
    if board["warned"].any():
        answer.key += " Warned: on loading an unscaled LP, the engine objected to its numbers."
    answer.key += (
        " `cbc` and `glpk` have the defaults of their commands, and the other engines those of "
        "their libraries. A name such as `glpk-noscale` is an engine's best known setting."
    )
    count, n, layer = timed["instances"].min(), timed["n"].iloc[0], timed["layer"].iloc[0]
    if not solvers.can_rank(timed):
        answer.limits.append("Too few instances to call one engine faster than another.")
    elif count < _CITABLE_INSTANCES or n < _CITABLE_N:
        answer.limits.append(f"{count} instances of n = {n} say little about larger models.")
    if len(names := timed.query("clock == 'solve_s' and correct > 0")["solver"]):
        answer.limits.append(
            f"For {listed(names)}, the solver time is that of the whole call, which for an "
            "executable includes its start and its files."
        )
    if layer != "matrix":
        answer.limits.append(f"These figures include the cost and rounding of {layer}.")
    return answer


def _reliability(board: pd.DataFrame) -> Iterator[str]:
    if len(tried := board[board["scaled_solves"] > 0]):
        unscaled = out_of(tried["paper_correct"].sum(), tried["paper_solves"].sum())
        scaled = out_of(tried["scaled_correct"].sum(), tried["scaled_solves"].sum())
        sound = tried.index[tried["scaled_correct"] == tried["scaled_solves"]]
        yield (
            f"With tiny weights, the solvers got {unscaled} LPs right without scaling the model "
            f"and {scaled} with it; {listed(sound) or 'no solver'} got every scaled one."
        )
    elif len(tried := board[board["ordinary_solves"] > 0]):
        sound = tried.index[tried["ordinary_correct"] == tried["ordinary_solves"]]
        yield f"Of these solvers, {listed(sound) or 'none'} got every LP right."


def _layer(tables: Mapping[str, pd.DataFrame]) -> Answer:
    answer = Answer("layer", "Which modelling layer?", ("scaling",))
    if "scaling" not in tables or (rows := scaling.main_rows(tables["scaling"])).empty:
        return answer
    count, solver = rows["repeats"].min(), rows["solver"].iloc[0]
    columns = {
        "Layer": rows["label"],
        "Total time (s)": map(_range, rows["total_s"], rows["min_total_s"], rows["max_total_s"]),
        "Multiple of no layer": (
            f"{r:.1f}" if pd.notna(r) else "" for r in rows["ratio_to_highspy"]
        ),
        "Outside the solver (s)": map(terse, rows["overhead_s"]),
        "Added memory (MB)": map(terse, rows["added_mb"]),
    }
    answer.table = _frame(columns)
    answer.key = (
        f"The primal LP with {conditions(rows)}, solved by {solver}: the median of {count}, and "
        "the range. 'No layer' calls the solver directly. 'Tuned' is our own code for that layer."
    )
    if variants := [f"`{name}`" for name in rows["method"] if is_variant(name)]:
        answer.key += f" A layer does not use {listed(variants)} unless asked to."
    layers = rows[~rows["method"].isin(scaling.NO_LAYER)].dropna(subset="ratio_to_highspy")
    sentences = list(scaling.on_columns(scaling.largest(tables["scaling"], "columns")))[-1:]
    if len(layers):
        ends = layers.iloc[[0, -1]].drop_duplicates("method").itertuples()
        span = " to ".join(f"{r.ratio_to_highspy:.1f} ({r.label})" for r in ends)
        sentences.insert(
            0,
            f"At n = {rows['n'].iloc[0]:,}, a solve through a layer takes {span} times as long as "
            "calling the solver directly.",
        )
    answer.text = " ".join(sentences)
    if count < _CITABLE_REPEATS or rows["n"].iloc[0] < _CITABLE_N:
        answer.limits.append("The instances are too few or too small to rank the layers.")
    return answer


def _frame(columns: Mapping[str, Iterable[str]]) -> pd.DataFrame:
    """A table without the columns that this run leaves empty."""
    cells = {name: list(values) for name, values in columns.items()}
    return pd.DataFrame({name: values for name, values in cells.items() if any(values)})


def _agreement(count: int, total: int) -> str:
    if not total:
        return "not checked"
    return "holds in every check" if count == total else f"{count * 1000 // total / 10}% agree"


def _ratio(count: float, total: float) -> str:
    return f"{count:,.0f}/{total:,.0f}" if total else ""


def _range(value: float, low: float, high: float) -> str:
    return terse(value) + (f" ({terse(low)}–{terse(high)})" if low < high else "")
