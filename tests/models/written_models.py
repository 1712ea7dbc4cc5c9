"""Models of (P), (D) and (P-Perm), written in the many ways that users write them.

Each function is the `build` of a formulation file. Its name starts with its layer and problem.
"""

from itertools import product

import numpy as np
import pulp
import pyomo.environ as pyo


def pyomo_primal_blocks_from_one(p, q):
    n, m = len(p), pyo.ConcreteModel()
    m.N = pyo.RangeSet(n)

    @m.Block(m.N)
    def row(b, i):
        b.u = pyo.Var(m.N, bounds=(0, 1))
        b.total = pyo.Expression(expr=sum(b.u[j] for j in m.N))
        b.stochastic = pyo.Constraint(expr=b.total == 1)

    m.rules = pyo.ConstraintList()
    for j in m.N:
        m.rules.add(sum(q[i - 1] * m.row[i].u[j] for i in m.N) - p[j - 1] == 0)
    m.loss = pyo.Objective(expr=n - sum(m.row[i].u[i] for i in m.N))
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m, {i: m.row[i].u for i in reversed(m.N)}


def pyomo_primal_named_with_spare_parts(p, q):
    names = [f"group {k}" for k in range(12, 12 - len(p), -1)]
    m = pyo.ConcreteModel()
    m.p = pyo.Param(names, initialize=dict(zip(names, p, strict=True)), mutable=True)
    m.unused = pyo.Var(bounds=(2, 3))
    m.one = pyo.Var(initialize=1)
    m.one.fix()
    m.u = pyo.Var(names, names, within=pyo.UnitInterval)
    m.rows = pyo.Constraint(names, rule=lambda m, i: (1, sum(m.u[i, :]) * m.one, 1.5))
    m.columns = pyo.Constraint(
        names, rule=lambda m, j: np.dot(q, list(m.u[:, j])) + 0 * m.unused <= m.p[j]
    )
    m.constant = pyo.Constraint(expr=m.one <= 2)
    m.off = pyo.Constraint(expr=m.u[names[0], names[0]] ** 2 == 0)
    m.off.deactivate()
    m.trace = pyo.Objective(expr=sum(m.u[i, i] for i in names) + 5 * m.one, sense=pyo.maximize)
    m.shifted = pyo.Expression(names, names, rule=lambda m, i, j: m.u[i, j] + m.unused - 2 * m.one)
    return m, m.shifted


def pyomo_primal_off_diagonal_flows(p, q):
    n, model = len(p), pyo.AbstractModel()
    model.arcs = pyo.Set(initialize=[(i, j) for i in range(n) for j in range(n) if i != j])
    model.x = pyo.Var(model.arcs, within=pyo.NonNegativeReals)
    m = model.create_instance()
    stay = [q[i] - sum(m.x[i, :]) for i in range(n)]
    m.left = pyo.Constraint(range(n), rule=lambda m, i: stay[i] >= 0)
    m.demand = pyo.Constraint(range(n), rule=lambda m, j: stay[j] + sum(m.x[:, j]) == p[j])
    m.moved = pyo.Objective(expr=sum(m.x[i, j] / q[i] for i, j in m.arcs))
    flows = {**m.x} | {(i, i): stay[i] for i in range(n)}
    return m, {(i, j): flow / q[i] for (i, j), flow in flows.items()}


def pyomo_dual_with_a_fixed_price(p, q):
    n, m = len(p), pyo.ConcreteModel()
    m.alpha, m.beta = pyo.Var(range(n)), pyo.VarList()
    beta = [m.beta.add() for _ in range(n)]
    m.alpha[0].fix(7)
    m.cover = pyo.Constraint(
        range(n), range(n), rule=lambda m, i, j: q[i] * m.alpha[j] + beta[i] >= int(i == j)
    )
    m.price = pyo.Objective(expr=pyo.sum_product(p, m.alpha, index=range(n)) + sum(beta))
    return m, m.alpha, m.beta


def pyomo_perm_general_integers(p, q):
    n, m = len(p), pyo.ConcreteModel()
    m.N = pyo.RangeSet(0, n - 1)
    m.k = pyo.Var(m.N, m.N, within=pyo.Integers, bounds=(-3, None))
    x = np.array([[m.k[i, j] + 3 for j in m.N] for i in m.N], dtype=object)
    # Without the integers, these would allow half as much again.
    m.rows = pyo.Constraint(m.N, rule=lambda m, i: x[i].sum() <= 1.5)
    m.columns = pyo.Constraint(m.N, rule=lambda m, j: x[:, j].sum() <= 1.5)
    m.gain = pyo.Objective(expr=(np.minimum(p / q[:, None], 1) * x).sum(), sense=pyo.maximize)
    return m, x


def pulp_primal_dict_of_dicts(p, q):
    n, problem = len(p), pulp.LpProblem("P", pulp.LpMinimize)
    groups = range(1, n + 1)
    x = {i: {j: problem.add_variable(f"x[{i}, {j}]", 0) for j in groups} for i in groups}
    spare = problem.add_variable("spare", 4, 4)
    problem += n - pulp.lpSum(x[i][i] * (1 / q[i - 1]) for i in groups)
    for k in groups:
        problem += pulp.lpSum(x[k].values()) <= q[k - 1], f"supply of {k}"
        problem += pulp.lpSum(x[i][k] for i in groups) >= p[k - 1]
    return problem, {i: {j: x[i][j] / q[i - 1] + spare - 4 for j in groups} for i in groups}


def pulp_primal_tuple_keys(p, q):
    n, problem = len(p), pulp.LpProblem("P", pulp.LpMaximize)
    u = {
        (i, j): problem.add_variable(f"share_{i}_{j}", 0, 1) for j, i in product(range(n), repeat=2)
    }
    one = problem.add_variable("one", 1, 1)
    for k in range(n):
        problem += pulp.lpSum(u[k, j] for j in range(n)) == one
        problem += pulp.lpDot(q.tolist(), [u[i, k] for i in range(n)]) == p[k]
    problem += pulp.lpSum([]) <= 1
    problem += pulp.lpSum(u[i, i] for i in range(n)) + 10
    return problem, u


def pulp_dual_with_a_number(p, q):
    n, problem = len(p), pulp.LpProblem("D", pulp.LpMaximize)
    alpha = [0] + [problem.add_variable(f"a{j}") for j in range(1, n)]
    beta = [problem.add_variable(f"b{i}") for i in range(n)]
    problem += -pulp.lpSum(p[j] * alpha[j] + beta[j] for j in range(n))
    for i, j in product(range(n), repeat=2):
        problem += beta[i] + q[i] * alpha[j] >= int(i == j)
    return problem, (alpha, beta)


def pulp_perm_general_integers(p, q):
    n, problem = len(p), pulp.LpProblem("perm", pulp.LpMaximize)
    k = problem.add_variable_matrix("k", (range(n), range(n)), lowBound=2, cat=pulp.LpInteger)
    x = [[entry - 2 for entry in row] for row in k]
    problem += pulp.lpSum(min(p[j] / q[i], 1) * x[i][j] for i, j in product(range(n), repeat=2))
    for i in range(n):
        problem += pulp.lpSum(x[i]) <= 1.5
        problem += pulp.lpSum(row[i] for row in x) <= 1.5
    return problem, x


def cvxpy_primal_rows_with_a_norm(p, q):
    import cvxpy as cp

    rows, spare = [cp.Variable(len(p), nonneg=True) for _ in q], cp.Variable(bounds=[1, 2])
    u = cp.vstack(rows)
    distance = cp.sum(cp.abs(u - np.eye(len(p))))
    problem = cp.Problem(cp.Minimize(distance + 3), [cp.sum(u, axis=1) == 1, q @ u == p])
    return problem, [row + spare - 1 for row in rows]


def cvxpy_primal_transposed_flows(p, q):
    import cvxpy as cp

    x, demand = cp.Variable((len(p), len(p))), cp.Parameter(len(p), value=p)
    rules = [x >= 0, cp.sum(x, axis=0) == q, cp.sum(x, axis=1) == demand]
    return cp.Problem(cp.Maximize((1 / q) @ cp.diag(x)), rules), x.T / q[:, None]


def cvxpy_dual_columns(p, q):
    import cvxpy as cp

    n = len(p)
    alpha, beta = cp.Variable((n, 1)), cp.Variable(n)
    cover = [q[i] * alpha[:, 0] + beta[i] >= np.eye(n)[i] for i in range(n)]
    return cp.Problem(cp.Minimize(p @ alpha + cp.sum(beta)), cover), (alpha, list(beta))


def cvxpy_perm_general_integers(p, q):
    import cvxpy as cp

    x = cp.Variable((len(p), len(p)), integer=True)
    rules = [x >= 0, cp.sum(x, axis=0) <= 1.5, cp.sum(x, axis=1) <= 1.5]
    gain = cp.sum(cp.multiply(np.minimum(p / q[:, None], 1), x))
    return cp.Problem(cp.Maximize(gain), rules), x


def linopy_primal_masked_flows(p, q):
    import linopy
    import xarray as xr

    m, groups = linopy.Model(), np.arange(1, len(p) + 1)
    supply, demand = xr.DataArray(q, {"source": groups}), xr.DataArray(p, {"sink": groups})
    stays = supply.source == demand.sink
    x = m.add_variables(0, coords=stays.coords, name="x", mask=stays | (supply > demand.values))
    x, spare = x.fillna(0), m.add_variables(2, 2, name="spare")
    m.add_constraints(x.sum("sink") == supply)
    m.add_constraints(x.sum("source") == demand)
    m.add_objective((x * (-1.0 * stays / supply)).sum())
    return m, x / supply + spare - 2


def linopy_primal_transposed(p, q):
    import linopy
    import pandas as pd

    m, i, j = linopy.Model(), pd.RangeIndex(len(p), name="i"), pd.RangeIndex(len(p), name="j")
    u = m.add_variables(0, coords=[j, i], name="u")
    m.add_constraints(u.sum("j") == 1)
    m.add_constraints((u * pd.Series(q, i)).sum("i") == pd.Series(p, j))
    m.add_objective((u * pd.DataFrame(np.eye(len(p)), j, i)).sum(), sense="max")
    return m, [[u.at[column, row] for column in j] for row in i]


def linopy_dual_vectors(p, q):
    import linopy
    import pandas as pd

    m, i, j = linopy.Model(), pd.RangeIndex(len(p), name="i"), pd.RangeIndex(len(p), name="j")
    alpha, beta = (
        m.add_variables(coords=[j], name="alpha"),
        m.add_variables(coords=[i], name="beta"),
    )
    identity = pd.DataFrame(np.eye(len(p)), i, j)
    m.add_constraints(alpha * pd.Series(q, i) + beta >= identity)
    m.add_objective((alpha * pd.Series(p, j)).sum() + beta.sum())
    return m, (alpha, beta)


def linopy_perm_general_integers(p, q):
    import linopy
    import pandas as pd

    m, i, j = linopy.Model(), pd.RangeIndex(len(p), name="z"), pd.RangeIndex(len(p), name="a")
    x = m.add_variables(0, coords=[i, j], name="x", integer=True)
    m.add_constraints(x.sum("z") <= 1.5)
    m.add_constraints(x.sum("a") <= 1.5)
    m.add_objective((x * pd.DataFrame(np.minimum(p / q[:, None], 1), i, j)).sum(), sense="max")
    return m, x
