"""The exact value of a global in a module or notebook that plain Python has already run.

The statements that define it are run again, apart from the module: plainly, to confirm that they are what
gave the value, and then exactly. Statements that may have effects, such as reading a file, are not.
"""

import ast
import copy
import dis
import gc
import math
import re
import sys
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

from lpcheck.exact.numbers import recover
from lpcheck.exact.rounding import Inexact, Rounded, exact_constants, located, paused
from lpcheck.exact.solution import Solution

from ..quantity import Quantity
from .calls import origin
from .literals import ATTRIBUTES, CUTTING, TABLES, cuts_a_product, made_from_floats, parsed, source_of
from .rewriting import original
from .values import COLLECTIONS, INERT, is_array, is_sparse, library

Namespace = dict[str, Any]

_PURE = {
    *("builtins", "math", "cmath", "fractions", "decimal", "itertools", "functools", "operator", "_operator"),
    *("collections", "statistics", "dataclasses", "types", "typing", "copy", "enum", "_functools"),
    *("numpy", "scipy", "sympy", "mpmath", "cvxpy", "gmpy2", "networkx", "lpcheck"),
}
_EFFECTS = re.compile(
    r"open|input|print|exec|eval|setattr|globals|next|random|default_rng|.*_rng|(load|save|read|write).*|"
    r"genfromtxt|.*file|check|search|prove|audit|table|verify|claim|getcontext"
)
_MUTATING = {
    *("append", "extend", "insert", "add", "update", "setdefault", "pop", "popitem", "remove", "clear"),
    *("sort", "reverse", "fill", "fill_diagonal", "put", "at", "setdiag", "add_edge"),
}
_BUILDING = {"require", "variable", "variables"}
_ROUNDING = {"float", "math", "linalg", "scipy", "mean", "sqrt", "exp", "log", "log2", "solve", "linspace"}


class _Statement(NamedTuple):
    node: ast.stmt
    source: str
    binds: frozenset[str]
    changes: frozenset[str]
    reads: frozenset[str]


class Finding(NamedTuple):
    """How to take a global: as `value`, or else by reading each float in it, leniently or not."""

    is_replaced: bool = False
    value: Any = None
    only_if_written: bool = False


def sources(namespace: Namespace, filename: str) -> tuple[str, ...]:
    cells = namespace.get("_ih")  # IPython's history
    return tuple(cells) if isinstance(cells, list) else (source_of(namespace.get("__file__") or filename),)


@lru_cache(maxsize=256)
def _statements(source: str) -> list[_Statement]:
    def flat(body: list[ast.stmt]) -> Iterator[ast.stmt]:
        for node in body:
            is_main = isinstance(node, ast.If) and "__name__" in ast.unparse(node.test)
            yield from flat(node.body) if is_main else [node]  # type: ignore[attr-defined]

    return [_statement(node, source) for node in flat(parsed(source).body)]


def _statement(node: ast.stmt, source: str) -> _Statement:
    if isinstance(node, ast.FunctionDef | ast.ClassDef | ast.AsyncFunctionDef):
        return _Statement(node, source, frozenset([node.name]), frozenset(), frozenset())
    parts = list(ast.walk(node))
    local = {id(n) for p in parts if isinstance(p, ast.comprehension) for n in ast.walk(p.target)}
    names = [part for part in parts if isinstance(part, ast.Name) and id(part) not in local]
    binds = {name.id for name in names if not isinstance(name.ctx, ast.Load)}
    binds |= {part.asname or part.name.partition(".")[0] for part in parts if isinstance(part, ast.alias)}
    binds |= {part.name for part in parts if isinstance(part, ast.FunctionDef)}
    changed: list[Any] = []
    for part in parts:
        if isinstance(part, ast.Subscript | ast.Attribute) and not isinstance(part.ctx, ast.Load):
            changed.append(part)
        elif isinstance(part, ast.AugAssign):
            changed.append(part.target)
        elif isinstance(part, ast.Call) and getattr(part.func, "attr", "") in _MUTATING | _BUILDING:
            is_numpy = _root(part.func) in ("np", "numpy")
            changed += part.args[:1] if is_numpy else [part.func]
    changes = frozenset(filter(None, map(_root, changed)))
    reads = frozenset(name.id for name in names if isinstance(name.ctx, ast.Load)) | changes
    return _Statement(node, source, frozenset(binds), changes, reads)


def _root(node: Any) -> str:
    while isinstance(node, ast.Subscript | ast.Attribute):
        node = node.value
    return getattr(node, "id", "")


def _with_indirect_changes(
    statements: list[_Statement], namespace: Namespace, is_users: Callable[[Any], bool]
) -> Iterator[_Statement]:
    """A container also changes through another name or a view, and in a call such as `fill(table)`."""

    def containers(nodes: list[Any]) -> set[str]:
        values = {name: namespace.get(name) for name in map(_root, nodes)}
        return {name for name, x in values.items() if isinstance(x, list | dict | set) or is_array(x)}

    def stores(call: ast.Call) -> bool:
        function = namespace.get(getattr(call.func, "id", ""))
        return isinstance(function, FunctionType) and is_users(function) and _stores(function.__code__)

    owners: dict[str, set[str]] = {}
    for statement in statements:
        node, changes = statement.node, set(statement.changes)
        for part in ast.walk(node) if statement.reads else ():
            if isinstance(part, ast.Call) and stores(part) and not isinstance(node, ast.Assign):
                changes |= containers([*part.args, *(keyword.value for keyword in part.keywords)])
        changes = changes.union(*(owners.get(name, ()) for name in changes))
        yield statement._replace(changes=frozenset(changes), reads=statement.reads | changes)
        if isinstance(node, ast.Assign):
            shared = containers([node.value])
            shared = shared.union(*(owners.get(name, ()) for name in shared))
            owners |= dict.fromkeys(containers([*node.targets]) & statement.binds, shared)


def _stores(code: CodeType) -> bool:
    operations = {step.opname for step in dis.get_instructions(original(code))}
    return bool(_MUTATING & set(original(code).co_names) or operations & {"STORE_SUBSCR", "STORE_SLICE"})


@lru_cache(maxsize=256)
def imports_all(source: str) -> bool:
    return any("*" in each.binds for each in _statements(source))


def is_assigned(texts: tuple[str, ...], name: str) -> bool:
    """Whether the module itself sets the name."""
    statements = (each for text in texts for each in _statements(text))
    return any(name in each.binds and not isinstance(each.node, ast.ImportFrom) for each in statements)


def _defining(statements: list[_Statement], name: str) -> list[_Statement]:
    """Back to where the name is bound afresh, with what these statements change or rebind on the way."""
    wanted, chosen, later = {name}, [], set[str]()
    for statement in reversed(statements):
        if wanted & (statement.binds | statement.changes):
            chosen.append(statement)
            if isinstance(statement.node, ast.Assign | ast.AnnAssign | ast.ImportFrom | ast.Import):
                wanted -= statement.binds - statement.reads
            # What a later statement has rebound no longer has the value that this one read.
            wanted |= statement.changes | (statement.reads & later) | (statement.reads & statement.binds)
        later |= statement.binds | statement.changes
    return chosen[::-1]


def imported_from(namespace: Namespace, texts: tuple[str, ...], name: str) -> tuple[Any, str] | None:
    """The module, and the name there, if the global is the very object that an import gave."""
    for statement in (each for text in texts for each in _statements(text)):
        if isinstance(node := statement.node, ast.ImportFrom):
            package = (namespace.get("__package__") or "").rsplit(".", max(node.level - 1, 0))[0]
            module = sys.modules.get(".".join(filter(None, [package * bool(node.level), node.module])))
            for alias in node.names:
                there = name if alias.name == "*" else alias.name
                is_named = alias.name == "*" or name == (alias.asname or alias.name)
                if is_named and getattr(module, "__dict__", {}).get(there) is namespace[name]:
                    return module, there
    return None


class _Survey:
    """Whether some code may round, and whether it may have effects, as far as its names show."""

    def __init__(self, is_users: Callable[[Any], bool]) -> None:
        self.may_round = self.has_effects = self.is_calculated = False
        self._is_users, self._seen = is_users, set[int]()

    def code(self, code: CodeType, namespace: Namespace, is_function: bool) -> None:
        steps = list(dis.get_instructions(code))
        for step, last in zip(steps, [steps[0], *steps], strict=False):
            is_path = isinstance(last.argval, str) and last.opname == "LOAD_CONST"
            if step.opname == "BINARY_OP" and not is_path:
                self.is_calculated = True
                self.may_round |= step.argrepr.rstrip("=") == "/"
            if isinstance(step.argval, CodeType):
                self.code(step.argval, namespace, is_function)
            if isinstance(step.argval, float):  # the compiler has already worked out `0.29 * 100`
                self.may_round = True
                self.is_calculated |= math.isfinite(step.argval) and recover(step.argval) is None
                self.is_calculated |= not CUTTING.isdisjoint(code.co_names)
        self.may_round |= not _ROUNDING.isdisjoint(code.co_names)
        self.is_calculated |= not _ROUNDING.isdisjoint(code.co_names)
        self.has_effects |= any(map(_EFFECTS.fullmatch, set(code.co_names) - _data(namespace, code)))
        loaded = [namespace.get(s.argval) for s in steps if s.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
        if is_function:
            operations = {step.opname for step in steps}
            shares = any(isinstance(x, list | dict | set) or is_array(x) for x in loaded)
            self.has_effects |= "STORE_GLOBAL" in operations or (shares and _stores(code))
        for value in loaded:
            self.value(value, code.co_names)

    def value(self, value: Any, names: tuple[str, ...] = ()) -> None:
        if type(value) in INERT or (id(value) in self._seen and not isinstance(value, ModuleType)):
            return
        self._seen.add(id(value))
        value = value.__func__ if isinstance(value, MethodType | staticmethod | classmethod) else value
        value = value.fget if isinstance(value, property) else value
        if isinstance(value, ModuleType):
            members = [vars(value).get(name) for name in names] if self._is_users(value) else None
            self.has_effects |= members is None and value.__name__.partition(".")[0] not in _PURE
            for member in members or ():
                self.value(member)
        elif isinstance(value, FunctionType) and self._is_users(value):
            self.code(original(value.__code__), value.__globals__, True)
        elif isinstance(value, type) and self._is_users(value):
            for member in (*vars(value).values(), *value.__bases__):
                self.value(member) if callable(member) or isinstance(member, property) else None
        elif hasattr(value, "cache_parameters"):
            self.value(value.__wrapped__)
        elif self._is_users(type(value)):
            self.value(type(value))
        else:
            module = origin(value)[0] if callable(value) else type(value).__module__
            self.has_effects |= module.partition(".")[0] not in _PURE or isinstance(value, Iterator)
            self.has_effects |= "random" in module
            self.may_round |= isinstance(value, float) or module == "math"


def _data(namespace: Namespace, code: CodeType) -> set[str]:
    """The code's names that are the module's own, and so say nothing by their spelling."""
    return {name for name in code.co_names if name in namespace and not callable(namespace[name])}


def examine(
    namespace: Namespace,
    texts: tuple[str, ...],
    name: str,
    filename: str,
    is_users: Callable[[Any], bool],
    plainly: Callable[[CodeType, Namespace], None],
    exactly: Callable[[CodeType, str, Namespace], None],
) -> Finding:
    live = namespace[name]
    written = [each for text in texts for each in _statements(text)]
    statements = _defining([*_with_indirect_changes(written, namespace, is_users)], name)
    fix = "compute it inside the claim"
    doubt = Finding(True, Rounded(live, located(f"{name} was computed in floats before its use", fix)))
    if not statements and isinstance(live, float) and live.is_integer():  # where `1 - tiny` ends up
        return doubt
    is_filled = any(name in made_from_floats(text, TABLES) for text in texts)
    if not statements and is_filled:
        return doubt
    if statements and isinstance(statements[-1].node, ast.FunctionDef):
        return Finding()
    if not statements or (not is_filled and all(_is_whole_literal(each.node) for each in statements)):
        return Finding(only_if_written=bool(statements) and isinstance(live, COLLECTIONS))
    codes = [compile(ast.Module([each.node], []), filename, "exec", dont_inherit=True) for each in statements]
    survey = _Survey(is_users)
    for code in codes:
        survey.code(code, namespace, False)
    attributes = getattr(live, "__dict__", ())
    holds_cut = any(made_from_floats(text, ATTRIBUTES).intersection(attributes) for text in texts)
    holds_cut |= any(_is_cached_cut(live, attribute) for attribute in attributes)
    if survey.has_effects:
        is_doubtful = survey.may_round and survey.is_calculated
        is_doubtful |= any(cuts_a_product(each.node) for each in statements)
        if is_doubtful and (holds_cut or _holds_numbers(live)):
            return doubt
        return Finding(only_if_written=is_doubtful)

    def run(step: Callable[[CodeType, str, Namespace], None]) -> Any:
        scratch = dict(namespace)
        for changed in frozenset().union(*(statement.changes for statement in statements)):
            if changed in scratch and not isinstance(scratch[changed], ModuleType):
                scratch[changed] = copy.deepcopy(scratch[changed])
        with paused(), exact_constants() as watch:
            for code, statement in zip(codes, statements, strict=True):
                step(code, statement.source, scratch)
        if watch.lost:
            raise Inexact(watch.lost)
        return scratch[name]

    plain_programs: list[Any] = []
    try:
        plain = run(lambda code, _, scratch: plainly(code, scratch))
        is_confirmed = outline(plain, False, plain_programs) == outline(live)
    except Exception:
        is_confirmed = False
    if not is_confirmed:  # it was changed since, as a table of earlier results is
        return doubt if is_filled or holds_cut else Finding(only_if_written=True)
    try:
        exact = run(exactly)
    except Inexact as error:
        return Finding(True, Rounded(live, str(error)))
    except Exception:
        return doubt
    programs: list[Any] = []
    twins: list[Any] = []
    is_same = outline(exact, True, twins) == outline(live, True, programs)
    if not is_filled and is_same and all(map(_parameters_agree, programs, plain_programs, twins)):
        return Finding(bool(isinstance(live, float) and not programs), exact)
    return doubt if programs else Finding(True, exact)  # a twin would have other variables than the module's


def _is_cached_cut(owner: Any, name: str) -> bool:
    member = getattr(type(owner), name, None)
    code = getattr(member.func, "__code__", None) if isinstance(member, cached_property) else None
    return code is not None and not CUTTING.isdisjoint(original(code).co_names)


def _parameters_agree(live: Any, plain: Any, exact: Any) -> bool:
    if _is_program(live):
        return True
    from .models import parameter_values

    return all(outline(a, True) == outline(b, True) for a, b in parameter_values(live, plain, exact))


def _is_program(value: Any) -> bool:
    """One of lpcheck's own."""
    return library(type(value)) == "lpcheck" and hasattr(value, "solve")


def _is_whole_literal(node: ast.stmt) -> bool:
    kinds = (ast.Assign, ast.Constant, ast.List, ast.Tuple, ast.Dict, ast.Set, ast.expr_context)
    return all(
        (isinstance(part, kinds) and not isinstance(getattr(part, "value", 0), float))
        or isinstance(getattr(part, "ctx", None), ast.Store)
        for part in ast.walk(node)
    )


def _holds_numbers(value: Any) -> bool:
    is_number = isinstance(value, (int, float, *COLLECTIONS)) or hasattr(value, "denominator")
    if _is_program(value) or isinstance(value, Solution):
        return True
    return is_number or library(type(value)) in ("numpy", "cvxpy", "scipy", "sympy", "decimal")


def outline(value: Any, as_read: bool = False, programs: list[Any] | None = None, depth: int = 12) -> Any:
    """Something that equals another value's outline if the two agree. cvxpy's objects go to `programs`.

    With `as_read`, a float counts as the short decimal or simple fraction that it would be read as.
    """

    def inner(part: Any) -> Any:
        return outline(part, as_read, programs, depth - 1)

    if type(value) in INERT or not depth:
        return value if depth else None
    if isinstance(value, float):
        simple = recover(float(value)) if as_read and math.isfinite(value) else None
        return float(value).hex() if simple is None else simple
    if isinstance(value, Rounded | Quantity):
        return type(value), repr(value)
    if isinstance(value, COLLECTIONS):
        parts = value.items() if isinstance(value, dict) else value
        return (frozenset if isinstance(value, set | frozenset) else tuple)(map(inner, parts))
    if library(type(value)) == "numpy" and hasattr(value, "tolist") and not isinstance(value, type):
        return (value.shape, value.tobytes()) if value.dtype != "O" and not as_read else inner(value.tolist())
    if is_sparse(value):
        entries = value.tocoo()
        return inner((entries.data, *entries.coords))
    if library(type(value)) == "cvxpy" and hasattr(value, "constants"):
        from .models import contents

        (programs if programs is not None else []).append(value)
        return type(value), inner([*contents(value)] if as_read else [])
    if _is_program(value):
        (programs if programs is not None else []).append(value)
        return getattr(value, "to_latex", value.__repr__)() if as_read else type(value)
    if isinstance(value, Solution):
        return value.status, inner(value.value)
    if type(value) is partial:
        return inner((value.func, value.args, value.keywords))
    if isinstance(value, FunctionType):
        cells = (x for cell in value.__closure__ or () for x in gc.get_referents(cell))
        numbers = [x for x in cells if isinstance(x, int | float | Fraction | Quantity | Rounded)]
        code = original(value.__code__)
        return code.co_qualname, tuple(code.co_positions()), inner(numbers)
    if callable(value) or library(type(value)) == "lpcheck":
        return getattr(value, "__qualname__", None) or type(value)
    return (
        inner(vars(value)) if hasattr(value, "__dict__") and not hasattr(value, "is_number") else repr(value)
    )
