"""The closed form's optimum of a case, as a proof for the program that a solver is given."""

import sys
from fractions import Fraction
from itertools import product
from typing import TypeAlias

import closedform as cf
from experiments.bugs.proof import Branch, Cut, Entry, Proof
from experiments.bugs.reduce import decimals
from models import Program

Fractions: TypeAlias = list[Fraction]
Nonzeros: TypeAlias = dict[tuple[int, int], Fraction]
"""The entries of a matrix that are not 0."""
Sparse: TypeAlias = dict[int, Fraction]
Entries: TypeAlias = dict[Entry, Fraction]


def closed_form_proof(case: decimals.DecimalWeights, problem: str, program: Program) -> Proof:
    """Prove the optimum of ``program``, which is ``problem`` for this case on the layer matrix."""
    is_scaled = "y" in program.variables or "a" in program.variables
    has_ratios = is_scaled or ("u" not in program.variables and problem == "perm")
    p, q = (_fractions(vector, has_ratios) for vector in (case.p, case.q))
    if problem == "perm":
        return _permuted(program, p, q)
    return (_scaled if is_scaled else _as_printed)(program, p, q)


def _fractions(weights: decimals.Decimals, has_ratios: bool) -> Fractions:
    """A subnormal double is far from its decimal, and a ratio of two would show that."""
    found = [Fraction(float(w) if has_ratios and w < sys.float_info.min else w) for w in weights]
    found[found.index(max(found))] += 1 - sum(found)
    return found


def _as_printed(program: Program, p: Fractions, q: Fractions) -> Proof:
    dual, u = cf.dual(p, q), _vertex(p, q, list(range(len(p))))
    alpha, beta = dual.alpha.tolist(), dual.beta.tolist()
    if program.maximize:
        y = _place(program, barycenter=alpha, row_sum=beta)
        return _proof(program, _place(program, u=u), y, _barycenter(program, p, q))
    gamma = {(i, j): q[i] * alpha[j] + beta[i] - (i == j) for i, j in _cells(p)}
    rows, columns = program.constraints["stationarity"], program.variables["alpha"]
    exact: Entries = {(rows[i, j], columns[j]): q[i] for i, j in _cells(p)}
    exact |= {(None, column): p_j for column, p_j in zip(columns, p, strict=True)}
    x = _place(program, alpha=alpha, beta=beta, gamma=gamma)
    return _proof(program, x, _place(program, stationarity=u), exact)


def _scaled(program: Program, p: Fractions, q: Fractions) -> Proof:
    """The same solutions in the variables y_ij = u_ij / s_ij and a_j = p_j α_j."""
    dual, u = cf.dual(p, q), _vertex(p, q, list(range(len(p))))
    # The largest p_j has no constraint, so the duals are shifted to make its own 0.
    shift = dual.alpha[max(range(len(p)), key=lambda j: float(p[j]))]
    a = [p_j * (alpha - shift) for p_j, alpha in zip(p, dual.alpha, strict=True)]
    beta = [beta + q_i * shift for q_i, beta in zip(q, dual.beta, strict=True)]
    y = {(i, j): value / _ratio(p[j], q[i]) for (i, j), value in u.items()}
    at, exact = program.variables | program.constraints, Entries()
    for i, j in _cells(p):
        s, c = _ratio(p[j], q[i]), _ratio(q[i], p[j])
        if program.maximize:
            cell = at["y"][i, j]
            exact |= {(at["row_sum"][i], cell): s, (at["barycenter"][j], cell): c}
            exact[None, cell] = s if i == j else Fraction()
        else:
            cell = at["stationarity"][i, j]
            exact |= {(cell, at["beta"][i]): s, (cell, at["a"][j]): c}
            exact[cell, None] = s if i == j else Fraction()
    if program.maximize:
        x, duals = _place(program, y=y), _place(program, barycenter=a, row_sum=beta)
    else:
        x, duals = _place(program, a=a, beta=beta), _place(program, stationarity=y)
    return _proof(program, x, duals, exact)


def _permuted(program: Program, p: Fractions, q: Fractions) -> Proof:
    matching = cf.max_permuted_trace(p, q).matching.tolist()
    alpha, beta = _assignment_duals(p, q, matching)
    m = dict.fromkeys(enumerate(matching), Fraction(1))
    at, y = program.variables | program.constraints, _place(program, one_row=alpha, one_corner=beta)
    if "u" not in at:
        gains: Entries = {(None, at["m"][i, j]): _ratio(p[j], q[i]) for i, j in _cells(p)}
        return _proof(program, _place(program, m=m), y, gains)

    # The relaxation of ``joint`` is not tight. The cuts t_ij <= gain_ij m_ij make it so.
    cuts, one = [], Fraction(1)
    for i, j in _cells(p):
        gain = _ratio(p[j], q[i])
        u_at_most_gain = {at["barycenter"][j]: 1 / q[i]} if gain < 1 else {at["row_sum"][i]: one}
        down, up = {at["below_m"][i, j]: one}, {at["below_u"][i, j]: one, **u_at_most_gain}
        row = {at["t"][i, j]: one, at["m"][i, j]: -gain}
        cuts.append(Cut(row, 0, Branch(at["m"][i, j], 0, down, up)))
    y |= {len(program.lower) + k: one for k in range(len(cuts))}
    u = _vertex(p, q, matching)
    x = _place(program, u=u, m=m, t={cell: u[cell] for cell in m if cell in u})
    return _proof(program, x, y, _barycenter(program, p, q), *cuts)


def _proof(program: Program, x: Sparse, y: Sparse, exact: Entries, *cuts: Cut) -> Proof:
    """Of ``exact``, keep the entries that differ from the decimals in the program's files."""
    matrix, found = program.matrix.todok(), {}
    for (i, j), value in exact.items():
        if -1 not in (i, j):
            held = program.cost[j] if i is None else program.lower[i] if j is None else matrix[i, j]
            if Fraction(repr(float(held))) != value:
                found[i, j] = value
    return Proof(x, y, cuts, found)


def _barycenter(program: Program, p: Fractions, q: Fractions) -> Entries:
    rows, u = program.constraints["barycenter"], program.variables["u"]
    entries: Entries = {(rows[j], u[i, j]): q[i] for i, j in _cells(p)}
    return entries | {(row, None): p_j for row, p_j in zip(rows, p, strict=True)}


def _place(program: Program, **blocks: Fractions | Nonzeros) -> Sparse:
    """The values of named blocks, by their positions in the program."""
    at, found = program.variables | program.constraints, Sparse()
    for name, values in blocks.items():
        pairs = values.items() if isinstance(values, dict) else enumerate(values)
        found |= {int(at[name][index]): value for index, value in pairs if at[name][index] >= 0}
    return found


def _cells(p: Fractions) -> list[tuple[int, int]]:
    return list(product(range(len(p)), range(len(p))))


def _ratio(a: Fraction, b: Fraction) -> Fraction:
    return a / b if a < b else Fraction(1)


def _vertex(p: Fractions, q: Fractions, matching: list[int]) -> Nonzeros:
    """An optimum with at most 2n entries, where the closed form's may have n²/4."""
    u = {(i, j): _ratio(p[j], q[i]) for i, j in enumerate(matching)}
    wanting = [(j, p[j] - q[i]) for i, j in enumerate(matching) if p[j] > q[i]]
    for i, corner in enumerate(matching):
        spare = q[i] - p[corner]
        while spare > 0:
            j, wanted = wanting.pop()
            moved = min(spare, wanted)
            u[i, j] = moved / q[i]
            spare -= moved
            if wanted > moved:
                wanting.append((j, wanted - moved))
    return {cell: u[cell] for cell in sorted(u) if u[cell]}


def _assignment_duals(
    p: Fractions, q: Fractions, matching: list[int]
) -> tuple[Fractions, Fractions]:
    """Raise the corners' prices until no row would rather have another corner (Bellman-Ford)."""
    gains = [[_ratio(p_j, q_i) for p_j in p] for q_i in q]
    row_of = {j: i for i, j in enumerate(matching)}
    alpha = [Fraction()] * len(p)
    waiting = set(range(len(q)))
    for _ in p:
        rows, waiting = waiting, set()
        for i in sorted(rows):
            profit = gains[i][matching[i]] - alpha[matching[i]]
            for j, gain in enumerate(gains[i]):
                if gain - profit > alpha[j]:
                    alpha[j] = gain - profit
                    waiting.add(row_of[j])
    return alpha, [gains[i][j] - alpha[j] for i, j in enumerate(matching)]
