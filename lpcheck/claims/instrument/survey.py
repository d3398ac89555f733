"""What some of the user's code may do, with all that it calls."""

import ast
import dis
import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from lpcheck.exact.numbers import recover

from .calls import origin
from .literals import CUTTING, cuts_a_product
from .rewriting import original
from .statements import Namespace, stores
from .values import INERT, is_array

_PURE = {
    *("builtins", "math", "cmath", "fractions", "decimal", "itertools", "functools", "operator", "_operator"),
    *("collections", "statistics", "dataclasses", "types", "typing", "copy", "enum", "_functools"),
    *("numpy", "scipy", "sympy", "mpmath", "cvxpy", "gmpy2", "networkx", "lpcheck"),
}
_EFFECTS = re.compile(
    r"open|input|print|exec|eval|setattr|globals|next|random|default_rng|.*_rng|(load|save|read|write).*|"
    r"genfromtxt|.*file|check|search|prove|audit|table|verify|claim|getcontext"
)
_DECIDING = ("COMPARE_OP", "CONTAINS_OP")
_ROUNDING = {"float", "math", "linalg", "scipy", "mean", "sqrt", "exp", "log", "log2", "solve", "linspace"}


class Survey:
    """Whether some code may round, and whether it may have effects, as far as its names show."""

    def __init__(self, is_users: Callable[[Any], bool]) -> None:
        self.may_round = self.has_effects = self.is_calculated = False
        self.cuts_a_product = False
        self.reads: list[tuple[Any, str]] = []
        """The globals and the attributes of classes that it may load, as their owners and their names."""
        self._has_float = self._has_fractions = self._decides = False
        self._is_users, self._seen = is_users, set[int]()

    @property
    def is_doubtful(self) -> bool:
        return (self.may_round and self.is_calculated) or self.cuts_a_product

    @property
    def may_cut(self) -> bool:
        """Whether it gives a positive reason to think that a rounded number decides something."""
        return self.is_doubtful and self._decides and (self._has_float or not self._has_fractions)

    def node(self, node: ast.stmt | ast.expr, namespace: Namespace) -> None:
        self.cuts_a_product |= cuts_a_product(node)
        if isinstance(node, ast.expr):  # the compiler would drop a constant that stood alone
            node = ast.fix_missing_locations(ast.Assign([ast.Name("_", ast.Store())], node))
        with suppress(SyntaxError):  # as for an `await` outside its function
            self.code(compile(ast.Module([node], []), "", "exec", dont_inherit=True), namespace, False)

    def code(self, code: CodeType, namespace: Namespace, is_function: bool) -> None:
        steps = list(dis.get_instructions(code))
        for step, last in zip(steps, [steps[0], *steps], strict=False):
            is_path = isinstance(last.argval, str) and last.opname == "LOAD_CONST"
            if step.opname == "BINARY_OP" and not is_path:
                self.is_calculated = True
                is_negative = last.opname == "UNARY_NEGATIVE" or (
                    type(last.argval) is int and last.argval < 0
                )
                self.may_round |= step.argrepr.rstrip("=") in (("/", "**") if is_negative else ("/",))
            self._decides |= step.opname in _DECIDING or step.argrepr in ("//", "//=")
            if isinstance(step.argval, CodeType):
                self.code(step.argval, namespace, is_function)
            if isinstance(step.argval, float):  # the compiler has already worked out `0.29 * 100`
                self.may_round = self._has_float = True
                self.is_calculated |= math.isfinite(step.argval) and recover(step.argval) is None
                self.is_calculated |= not CUTTING.isdisjoint(code.co_names)
        if not _ROUNDING.isdisjoint(code.co_names):
            self.may_round = self.is_calculated = True
        self._decides |= not CUTTING.isdisjoint(code.co_names)
        self.has_effects |= any(map(_EFFECTS.fullmatch, set(code.co_names) - _data(namespace, code)))
        names = [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
        self.reads += ((namespace, name) for name in names if name in namespace)
        loaded = [namespace.get(name) for name in names]
        if is_function:
            operations = {step.opname for step in steps}
            shares = any(isinstance(x, list | dict | set) or is_array(x) for x in loaded)
            self.has_effects |= "STORE_GLOBAL" in operations or (shares and stores(code))
        for value in loaded:
            self.value(value, code.co_names)

    def value(self, value: Any, names: tuple[str, ...] = ()) -> None:
        self._has_fractions |= value is Fraction or type(value) is Fraction
        if isinstance(value, ModuleType | type) and self._is_users(value):
            owner = vars(value) if isinstance(value, ModuleType) else value
            self.reads += ((owner, name) for name in names if name in vars(value))
        if type(value) in INERT or (id(value) in self._seen and not isinstance(value, ModuleType)):
            return
        self._seen.add(id(value))
        value = value.__func__ if isinstance(value, MethodType | staticmethod | classmethod) else value
        value = value.fget if isinstance(value, property) else value
        if isinstance(value, ModuleType):
            members = [vars(value).get(name) for name in names] if self._is_users(value) else None
            self.has_effects |= members is None and value.__name__.partition(".")[0] not in _PURE
            for member in members or ():
                self.value(member, () if isinstance(member, ModuleType) else names)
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
            self._has_float |= isinstance(value, float)


def _data(namespace: Namespace, code: CodeType) -> set[str]:
    """The code's names that are the module's own, and so say nothing by their spelling."""
    return {name for name in code.co_names if name in namespace and not callable(namespace[name])}
