"""Our own code as source that needs nothing of ours, for a report to a solver's maintainer.

It is gathered from the code that really runs, so that a report cannot drift from it.
"""

import ast
import inspect
import symtable
import textwrap
from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

from models.answer import Result, Status
from models.catalog import AnySolver, as_solver, engine_of
from models.lp import Program
from models.request import make_request
from models.user_files.script import Script

_VECTORS = ("cost", "lower", "upper", "x_lower", "x_upper")
# With no clock to switch, this is all that is left of ``solving``.
_STAND_INS = {("models.stopwatch", "solving"): "from contextlib import nullcontext as solving"}


def script(solver: AnySolver, program: Program, options: Mapping[str, Any] | None = None) -> str:
    """Source that defines ``program``, ``options`` and the ``solve`` of the layer ``matrix``.

    ``solve(program, options, None)`` then gives a ``Result``.
    """
    solver = as_solver(solver)
    request = make_request("primal", "paper", "matrix", solver, options)
    if isinstance(solver, Script):
        code = _of_solver_file(solver)
    else:
        code = source(via := request.route.via)
        if via.__name__ != "solve":
            code += f"\n\nsolve = {via.__name__}\n"
    data = _of_program(program, engine_of(solver).plain)
    return f"{code}\n\n{data}\noptions = {dict(request.options)!r}\n"


def source(*objects: Any) -> str:
    """The source of functions and classes of ``models``, with all of ours that they use."""
    gathered = _Gathered()
    for entry in objects:
        gathered.add(entry.__module__, entry.__name__)
    return "\n\n\n".join(["\n".join(sorted(gathered.imports)), *gathered.definitions]) + "\n"


def _of_program(program: Program, plain: bool) -> str:
    def vector(values: Any, code: str = "d") -> str:
        numbers = ", ".join(map(repr, values.tolist()))
        lines = textwrap.fill(numbers, 96, initial_indent=" " * 8, subsequent_indent=" " * 8)
        return f'array("{code}", [\n{lines}\n    ])' if plain else f"array([\n{lines}\n    ])"

    matrix = program.matrix
    parts = {"data": "d", "indices": "i", "indptr": "i"}
    held = {name: vector(getattr(matrix, name), code) for name, code in parts.items()}
    if plain:
        imports = "from array import array"
        columns = f"SimpleNamespace({', '.join(f'{name}={text}' for name, text in held.items())}"
    else:
        imports = "from numpy import array\nfrom scipy.sparse import csc_array"
        columns = f"csc_array(({', '.join(held.values())})"
    fields = {
        "maximize": repr(program.maximize),
        **{name: vector(getattr(program, name)) for name in _VECTORS},
        "binary": vector(program.binary, "b"),
        "matrix": f"{columns}, shape={matrix.shape})",
    }
    return (
        f"{imports}\nfrom math import inf\nfrom types import SimpleNamespace\n\n"
        "# Optimise cost @ x, with lower <= matrix @ x <= upper. The matrix is held by column.\n"
        "program = SimpleNamespace(\n"
        + "".join(f"    {name}={text},\n" for name, text in fields.items())
        + ")"
    )


def _of_solver_file(solver: Script) -> str:
    lines = "".join(f"    {line!r}\n" for line in solver.source.splitlines(keepends=True))
    return f"""{source(Status, Result)}

import sys
from types import ModuleType

# All that a solver file needs of the package `models`.
sys.modules["models"] = ModuleType("models")
vars(sys.modules["models"]).update(Program=object, Result=Result, Status=Status)

SOLVER_FILE = (
{lines})
sys.modules["solver_file"] = solver_file = ModuleType("solver_file")
solver_file.__file__ = {solver.name + ".py"!r}
exec(compile(SOLVER_FILE, solver_file.__file__, "exec"), vars(solver_file))
solve = solver_file.solve
"""


class _Gathered:
    """Top-level statements from several modules, each after those that it uses."""

    def __init__(self) -> None:
        self.imports: set[str] = set()
        self.definitions: list[str] = []
        self._homes: dict[str, str] = {}
        self._trees: dict[str, ast.Module] = {}

    def add(self, module: str, name: str) -> None:
        if (module, name) in _STAND_INS:
            self.imports.add(_STAND_INS[module, name])
            return
        if module not in self._trees:
            tree = ast.parse(inspect.getsource(import_module(module)))
            self._trees[module] = _Flattened().visit(tree)
        for statement in self._trees[module].body:
            if isinstance(statement, ast.Import | ast.ImportFrom):
                self._add_import(statement, name)
            elif name in _bound(statement):
                self._add_definition(statement, module, name)

    def _add_import(self, statement: ast.Import | ast.ImportFrom, name: str) -> None:
        for alias in statement.names:
            if name != (alias.asname or alias.name.partition(".")[0]):
                continue
            if isinstance(statement, ast.Import):
                self.imports.add(ast.unparse(ast.Import([alias])))
            elif _is_ours(statement):
                self.add(str(statement.module), alias.name)
            else:
                self.imports.add(ast.unparse(ast.ImportFrom(statement.module, [alias], 0)))

    def _add_definition(self, statement: ast.stmt, module: str, name: str) -> None:
        if name in self._homes:
            if self._homes[name] != module:
                raise ValueError(f"{name} is defined in both {self._homes[name]} and {module}")
            return
        self._homes |= dict.fromkeys(_bound(statement), module)
        for used in _globals(ast.unparse(statement)):
            self.add(module, used)
        self.definitions.append(ast.unparse(statement))


class _Flattened(ast.NodeTransformer):
    """A module without annotations, and with its imports of our names at the top."""

    def visit_Module(self, node: ast.Module) -> ast.AST:
        self._hoisted: list[ast.stmt] = []
        self.generic_visit(node)
        node.body += self._hoisted
        return ast.fix_missing_locations(node)

    def visit_Import(self, node: ast.Import) -> ast.AST | None:
        return None if [alias.name for alias in node.names] == ["models"] else node

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        if not _is_ours(node):
            return node
        self._hoisted.append(node)
        return None

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(node.value, ast.Name) and node.value.id == "models":
            self._hoisted.append(ast.ImportFrom("models", [ast.alias(node.attr)], 0))
            return ast.Name(node.attr, node.ctx)
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        for k, statement in enumerate(node.body):
            if isinstance(statement, ast.AnnAssign):  # A field needs some annotation.
                statement.annotation = ast.Name("object")
            else:
                node.body[k] = self.visit(statement)
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        return node.value and ast.Assign([node.target], self.visit(node.value), lineno=node.lineno)


def _is_ours(statement: ast.ImportFrom) -> bool:
    return str(statement.module).partition(".")[0] == "models"


def _bound(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    targets = statement.targets if isinstance(statement, ast.Assign) else []
    return [
        node.id for target in targets for node in ast.walk(target) if isinstance(node, ast.Name)
    ]


def _globals(code: str) -> Iterator[str]:
    """The global names that some code reads."""
    tables = [symtable.symtable(code, "source", "exec")]
    for table in tables:
        tables += table.get_children()
        for symbol in table.get_symbols():
            if symbol.is_global() and symbol.is_referenced():
                yield symbol.get_name()
