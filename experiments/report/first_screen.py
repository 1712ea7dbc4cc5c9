"""The report's first screen in words: does the paper hold, which solver, and which layer?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from experiments.metrics import CAUSES, FEWEST_PAIRS, VERDICTS, listed
from experiments.report.headline import Headline, headline
from experiments.report.sections import Section
from experiments.studies._grid import BARE
from experiments.study import is_variant

_CITABLE_INSTANCES, _CITABLE_REPEATS, _CITABLE_N = 20, 5, 100


@dataclass
class Answer:
    name: str
    question: str
    studies: tuple[str, ...]
    text: str = ""
    table: pd.DataFrame | None = None
    """Cells of text."""
    key: str = ""
    """How to read the table."""
    limits: list[str] = field(default_factory=list)
    """What this run cannot support."""


def overview(sections: Sequence[Section]) -> list[Answer]:
    """The three answers, or none for a folder that has no study which bears on them."""
    by_name = {section.study.name: section for section in sections}
    numbers = headline({k: s.table for k, s in by_name.items() if s.table is not None})
    answers = [_paper(numbers), _solver(numbers), _layer(numbers)]
    for answer in answers:
        if missing := [name for name in answer.studies if name not in by_name]:
            answer.limits.append(f"This run lacks `barysimplex run {' '.join(missing)}`.")
        answer.limits += [c for k in answer.studies if k in by_name for c in by_name[k].caveats]
        answer.text = answer.text or "This run cannot say."
    return answers if any(name in by_name for a in answers for name in a.studies) else []


def _paper(numbers: Headline) -> Answer:
    studies = ("gaps", "uniqueness", "determinant", "examples")
    answer = Answer("paper", "Does the paper hold?", studies)
    if claims := list(_claims(numbers.paper)):
        answer.table = pd.DataFrame(claims, columns=["Claim", "Found", "Evidence"])
    gaps, unique = numbers.paper.get("gaps"), numbers.paper.get("uniqueness")
    pairs = [(gaps["correct"], gaps["solves"])] if gaps else []
    pairs += [(unique["agreed"], unique["checked"])] if unique else []
    if checks := sum(total for _, total in pairs):
        agreed = sum(count for count, _ in pairs)
        said = "Yes. HiGHS" if agreed > 0.99 * checks else "HiGHS"
        answer.text = f"{said} bears out its theorems in {_of(agreed, checks)} checks."
        if agreed < checks:
            answer.text += " The theorems are proved, so a miss is the error of a solve in floats."
    elif claims:
        answer.text = "This run does not check its theorems."
    if gaps and (gaps["n"] < _CITABLE_N or gaps["solves"] < 1000):
        answer.limits.append(f"A small sample: {gaps['solves']:,} solves, up to n = {gaps['n']}.")
    return answer


def _claims(paper: dict[str, dict[str, Any]]) -> Iterator[tuple[str, str, str]]:
    if e := paper.get("gaps"):
        gap = f"; largest gap {e['max_rel_gap']:.2g}" if pd.notna(e["max_rel_gap"]) else ""
        others = f" (the rest: {e['others']})" if e["others"] else ""
        evidence = f"{_of(e['correct'], e['solves'])} solves reach it within 1e-6{others}{gap}."
        yield "The closed form is optimal", _agreement(e["correct"], e["solves"]), evidence
    if e := paper.get("uniqueness"):
        law = f" (exact: {e['expected']:.1%})" if pd.notna(e["expected"]) else ""
        evidence = (
            f"The solver agrees on {_of(e['agreed'], e['checked'])}. At n = {e['n']}, "
            f"{e['unique_share']:.1%} of {e['family']} optima are unique{law}."
        )
        yield "The criterion tells uniqueness", _agreement(e["agreed"], e["checked"]), evidence
    if e := paper.get("determinant"):
        better, worse = e["perm_better"], e["perm_worse"]
        found = "usually" if better > 0.5 else "sometimes" if better else "never"
        evidence = (
            f"Raised in {better:.1%} of {e['instances']:,} {e['family']} instances at n = {e['n']}"
            f", lowered in {worse:.1%}; the largest possible in {e['perm_is_max']:.1%}."
        )
        yield "(P-Perm) raises |det|", "always" if better == 1 else found, evidence
    if e := paper.get("examples"):
        rest = f"; the rest are in {' and '.join(e['misprinted'])}" if e["misprinted"] else ""
        evidence = f"{_of(e['same'], e['values'])} values come out as printed{rest}."
        yield (
            "The examples are right",
            f"{len(e['misprinted'])} misprinted" if rest else "holds",
            evidence,
        )


def _solver(numbers: Headline) -> Answer:
    answer, board = Answer("solver", "Which solver?", ("solvers",)), numbers.engines
    if board.empty:
        return answer
    timed = board.iloc[0]
    causes = board[[*CAUSES, *VERDICTS[3:], "other"]]
    columns = {
        "Engine": board.index,
        "Ordinary": map(_ratio, board["ordinary_correct"], board["ordinary_solves"]),
        "Hard, scaled": map(_ratio, board["scaled_correct"], board["scaled_solves"]),
        "Hard, as printed": map(_ratio, board["paper_correct"], board["paper_solves"]),
        "Why not correct, as printed": (
            ", ".join(f"{count}\N{NO-BREAK SPACE}{cause}" for cause, count in row.items() if count)
            for _, row in causes.iterrows()
        ),
        f"{timed['model']}, ms": (
            _spread(1000 * r.sgm_s, 1000 * r.sgm_low_s, 1000 * r.sgm_high_s)
            for r in board.itertuples()
        ),
        "In engine": map(_number, 1000 * board["sgm_engine_s"]),
    }
    answer.table = _frame(columns)
    answer.key = (
        f"Correct LPs, by kind of weights. Time: {timed['family']}, n = {timed['n']:.0f}, shifted "
        "geometric mean (95% interval), with the time limit charged for a solve that is not "
        "correct. 'In engine' leaves out handing the model over, and a lead must show in both. "
        "`superoptimal` beats the optimum within the solver's tolerances."
    )
    answer.text = " ".join(_advice(board))
    if timed["instances"] < FEWEST_PAIRS:
        answer.limits.append("Too few instances to call one engine faster than another.")
    elif timed["instances"] < _CITABLE_INSTANCES or timed["n"] < _CITABLE_N:
        size = f"{timed['instances']:.0f} instances of n = {timed['n']:.0f}"
        answer.limits.append(f"{size} say little about larger models.")
    if timed["layer"] != "matrix":
        answer.limits.append(f"These figures include the cost and rounding of {timed['layer']}.")
    return answer


def _advice(board: pd.DataFrame) -> Iterator[str]:
    model = board["model"].iloc[0]
    if fastest := [name for name, models in board["fastest_on"].items() if model in models]:
        verb = "is fastest" if len(fastest) == 1 else "are tied for fastest"
        yield f"On {model}, {listed(fastest)} {verb}."
    if (tried := board[board["scaled_solves"] > 0]).size:
        sound = list(tried.index[tried["scaled_correct"] == tried["scaled_solves"]])
        printed = tried["paper_correct"].sum(), tried["paper_solves"].sum()
        yield (
            f"With hard weights, {listed(sound) or 'no engine'} got every scaled LP right; "
            f"as printed, the engines got {_of(*printed)}."
        )
    elif (tried := board[board["ordinary_solves"] > 0]).size:
        sound = list(tried.index[tried["ordinary_correct"] == tried["ordinary_solves"]])
        yield f"On ordinary weights, {listed(sound) or 'no engine'} got every LP right."


def _layer(numbers: Headline) -> Answer:
    answer, rows = Answer("layer", "Which layer?", ("scaling",)), numbers.layers
    if rows.empty:
        return answer
    n, count = rows["n"].iloc[0], rows["repeats"].min()
    answer.table = _frame(
        {
            "Layer": rows.index,
            "Seconds": map(_spread, rows["total_s"], rows["min_total_s"], rows["max_total_s"]),
            "× bare": (f"{r:.1f}" if pd.notna(r) else "" for r in rows["ratio_to_highspy"]),
            "Own, s": map(_number, rows["overhead_s"]),
            "MB": map(_number, rows["added_mb"]),
        }
    )
    answer.key = (
        f"(P) by HiGHS without presolve at n = {n:,}: median (range) of {count}. Own is the time "
        "outside the solver; MB is added memory."
    )
    answer.key += "".join(
        f" `{k}` is not its layer's default route." for k in rows.index if is_variant(k)
    )
    others = [name for name in rows.index if name not in BARE and not is_variant(name)]
    if len(ratios := rows.loc[others, "ratio_to_highspy"].dropna()):
        ends = (f"{ratios[k]:.1f} ({k})" for k in dict.fromkeys([ratios.idxmin(), ratios.idxmax()]))
        answer.text = f"A layer takes {' to '.join(ends)} times as long as bare HiGHS."
    if len(columns := numbers.columns) and (ratio := columns["ratio_to_highspy"].dropna()).size:
        ends = (f"{value:.2g}" for value in dict.fromkeys([ratio.min(), ratio.max()]))
        size = columns["n"].iloc[0]
        answer.text += f" Column generation takes {' to '.join(ends)} times, at n = {size:,}."
    if count < _CITABLE_REPEATS or n < _CITABLE_N:
        answer.limits.append("The instances are too few or too small to rank the layers.")
    return answer


def _frame(columns: dict[str, Any]) -> pd.DataFrame:
    """Without the columns that this run leaves empty."""
    cells = {name: list(values) for name, values in columns.items()}
    return pd.DataFrame({name: values for name, values in cells.items() if any(values)})


def _agreement(count: int, total: int) -> str:
    if not total:
        return "not checked"
    return "holds" if count == total else f"{count * 1000 // total / 10}% agree"


def _of(count: int, total: int) -> str:
    return f"{count:,} of {total:,}"


def _ratio(count: int, total: int) -> str:
    return f"{count:,}/{total:,}" if total else ""


def _number(value: float) -> str:
    return "" if pd.isna(value) else f"{value:,.0f}" if value >= 9.95 else f"{value:#.2g}"


def _spread(value: float, low: float, high: float) -> str:
    return _number(value) + (f" ({_number(low)}–{_number(high)})" if low < high else "")
