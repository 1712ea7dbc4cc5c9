"""Writing ``certificate.py``, which checks a proof against ``model.mps``."""

from collections import Counter
from collections.abc import Mapping, Sequence

from experiments.bugs.proof import Branch, Numbers, Proof, nonzeros
from experiments.bugs.report.words import fraction, render
from models import Program


def source(program: Program, proof: Proof, file_rows: Sequence[int]) -> str:
    """The script's text. ``file_rows`` is what ``write_mps`` returned for the program."""
    is_split = {i for i, count in Counter(file_rows).items() if count > 1}

    def point(numbers: Numbers | None) -> dict[str, str]:
        return {f'"x{j}"': fraction(value) for j, value in nonzeros(numbers).items()}

    def multipliers(y: Numbers | Branch, maximize: bool) -> str:
        if isinstance(y, Branch):
            down, up = multipliers(y.down, maximize), multipliers(y.up, maximize)
            return f'("x{y.variable}", {y.value}, {down}, {up})'
        named = {}
        for i, value in nonzeros(y).items():
            side = "_hi" if (value > 0) == maximize else "_lo"
            named[f'"r{i}{side if i in is_split else ""}"'] = fraction(value)
        return _dictionary(named)

    cuts = {
        f'"r{i}"': f"({_dictionary(point(cut.coefficients))}, {fraction(cut.limit)}, "
        f"{multipliers(cut.proof, maximize=True)})"
        for i, cut in enumerate(proof.cuts, len(program.lower))
    }
    exact = {
        repr(("obj" if i is None else f"r{i}", "RHS" if j is None else f"x{j}")): fraction(value)
        for (i, j), value in (proof.exact or {}).items()
    }
    return render(
        "certificate.py",
        truth=proof.status,
        ray=_dictionary(point(proof.ray)),
        optimum=proof.optimum(program),
        x=_dictionary(point(proof.x)),
        y=multipliers(proof.y, program.maximize),
        cuts=_dictionary(cuts),
        exact=_dictionary(exact) if exact else "",
        number="F(float(%s))" if proof.exact is None else "F(%s)",
    )


def _dictionary(items: Mapping[str, str]) -> str:
    pairs = [f"{key}: {value}" for key, value in items.items()]
    if len(line := ", ".join(pairs)) < 90:
        return f"{{{line}}}"
    return "{\n" + "".join(f"    {pair},\n" for pair in pairs) + "}"
