"""Runs the user's code exactly: files that lpcheck loads for good, and any other for the length of a run.

A function is adopted, which is to say given rewritten code, when rewritten code first loads or calls it.
"""

import ast
import builtins
import inspect
import linecache
import math
import os
import sys
import threading
import traceback
from abc import ABCMeta
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property, lru_cache, partial, reduce
from types import (
    BuiltinFunctionType,
    CodeType,
    FrameType,
    FunctionType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any

from lpcheck.exact.errors import InputError
from lpcheck.exact.numbers import recover
from lpcheck.exact.rounding import Inexact, Rounded, exact_constants, located, lose, paused

from ..quantity import Quantity, Undecidable
from . import calls, literals, operators, scalars, statements, symbols
from .memory import Memory
from .outlines import outline
from .ownership import is_own, is_shipped
from .replay import Examiner
from .rewriting import Hooks, original, rewritten
from .statements import EXACT, Namespace
from .values import COLLECTIONS, INERT, RATIONAL, in_floats, is_array, leaves, library, mapped, marked, number

_EXACT_CELLS = "__lpcheck_exact_cells__"
"""True, in another process, if rewritten code has made the closures too."""
_TWIN, _PLAIN = "_lpcheck_twin", "_lpcheck_plain"
_CACHED = type(lru_cache(len))
_TAKING_FUNCTIONS = {map: 0, filter: 0, reduce: 0, partial: 0, defaultdict: 0}
_CALLING_BACK = ("itertools", "heapq", "_bisect")
_INSIDE = "compute it inside the claim"
_TESTED_PYTHONS = ((3, 11), (3, 12), (3, 13))
_PROBE = """
def probe(k, *rest, power=2):
    box = [0.1 * k for _ in range(3)]
    box[1:2] = [-max(*box, *rest, key=abs)]
    box[0] **= -power
    return f"{box[0]:.0f}", sum(box, start=float(1) / 3).limit_denominator(max_denominator=99), 0 < k / 3 < 1
"""


class _Run:
    """What has been adopted and read since the first of the runs now open began, in any thread."""

    def __init__(self) -> None:
        self.lock, self.depth = threading.RLock(), 0
        self.adopted: dict[Any, Any] = {}
        self.values: dict[int, Any] = {}
        self.globals: dict[tuple[int, str], tuple[Any, Any]] = {}
        self.packages: set[str] = set()

    @contextmanager
    def open(self, package: str = "") -> Iterator[None]:
        with self.lock:
            self.depth += 1
            self.packages |= {package} - {""}
        try:
            yield
        finally:
            with self.lock:
                self.depth -= 1
                if not self.depth:
                    _memory.settle()
                    for function, state in self.adopted.items():
                        if state:
                            function.__code__, function.__defaults__, function.__kwdefaults__ = state
                    self.adopted, self.values, self.globals, self.packages = {}, {}, {}, set()


_run = _Run()


def call_exactly(function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
    """The function's result with exact arithmetic. Raises `Inexact` if it used a rounded number."""
    inner = inspect.unwrap(getattr(function, "func", function))
    if isinstance(function, FunctionType) and is_shipped(inner.__code__.co_filename):
        return function(*arguments, **options)  # written with Fractions, as a test confirms
    _require_support()
    is_installed = isinstance(inner, FunctionType) and not _is_users(inner)
    with exact_constants() as watch:
        try:
            with _run.open(str(inner.__module__).partition(".")[0] if is_installed else ""):
                result = _callee(_outside(function))(*arguments, **options)
                for mark in leaves(result):
                    if isinstance(mark, Rounded):
                        mark.use()
        except Undecidable as error:
            raise Undecidable(f"{error}{_line(error)}") from error
        except Exception:
            if not watch.lost:
                raise
        if watch.lost:
            raise Inexact(watch.lost)
    return result


def call_for_verdict(function: Callable[..., Any], point: Mapping[str, Any]) -> Any:
    """As `call_exactly`, and code that fails only on exact numbers is undecided, not in error."""
    try:
        return call_exactly(function, **point)
    except (Inexact, Undecidable, InputError, MemoryError):
        raise
    except Exception as error:
        if not (line := _line(error)):
            raise
        namespace = getattr(inspect.unwrap(getattr(function, "func", function)), "__globals__", {})
        try:
            with _plainly([function, *namespace.values()]), suppress(Inexact, Undecidable):
                function(**point)
        except Exception:
            raise error from None
        except BaseException as stop:
            if isinstance(stop, KeyboardInterrupt) or not hasattr(stop, "verdict"):
                raise
        cause = next(iter(str(error).splitlines()), "")[:120]
        lose(f"exact numbers raise {type(error).__name__}: {cause}{line}; write that line for Fractions")


def _line(error: BaseException) -> str:
    frames = [(f.f_code, n) for f, n in traceback.walk_tb(error.__traceback__) if _is_rewritten(f.f_code)]
    return f" at {os.path.basename(frames[-1][0].co_filename)}:{frames[-1][1]}" if frames else ""


def run_module(source: str, filename: str, namespace: Namespace) -> None:
    """Runs a file exactly or, failing that, plainly: its globals are then examined one by one."""
    code, fresh = compile(source, filename, "exec", dont_inherit=True), dict(namespace)
    with suppress(Exception), paused(), exact_constants() as watch, _run.open():
        _require_support()
        namespace[EXACT] = True
        exec(rewritten(code, source, _HOOKS), namespace)
        if not watch.lost:
            return
    namespace.clear()
    namespace.update(fresh)
    with exact_constants():
        exec(code, namespace)


def exact_state(function: FunctionType, names: Namespace) -> Namespace:
    """A function's defaults and these globals, for another process, where its module cannot be examined."""
    with paused(), _run.open():
        if not _adopt(function):
            return {}
        found = {name: _global(function.__globals__, name, x, _file(function)) for name, x in names.items()}
        defaults = {name: getattr(function, name) for name in ("__defaults__", "__kwdefaults__")}
    marks = {EXACT: True, _EXACT_CELLS: EXACT in function.__globals__}
    return {"__globals__": found | marks, **defaults}


def as_written(caller: FrameType, **given: Any) -> list[Any]:
    """A call's arguments, in order: exactly, or as `Rounded`, where plain Python has just worked them out."""
    file = caller.f_code.co_filename
    if _is_rewritten(caller.f_code) or not is_own(file):
        return [*given.values()]
    nodes, scopes = literals.arguments(caller), (caller.f_globals, caller.f_locals)

    def exact(node: ast.expr | None, value: Any) -> Any:
        if node is None or value is None or isinstance(value, str):
            return value
        with paused(), _run.open():
            found = _examiner.of_expression(node, file, caller.f_globals, value)
            if found.is_replaced and type(found.value) in RATIONAL:
                return found.value
            with suppress(Exception), exact_constants() as watch:
                if (formula := literals.formula(node, file)) and eval(formula, *scopes) == value:
                    _require_support()
                    meant = eval(_rewritten(formula, id(formula)), *scopes)
                    if (
                        type(meant) in RATIONAL
                        and not watch.lost
                        and (meant != value or not found.is_replaced)
                    ):
                        return meant
        is_rounded = isinstance(found.value, Rounded) and not isinstance(value, float)
        return Rounded(value, found.value.reason) if is_rounded else value

    named = enumerate(given.items())
    return [exact(nodes.get(name, nodes.get(place)), value) for place, (name, value) in named]


def with_exact_operators(code: CodeType) -> CodeType:
    """The code with exact literals and operators, and with its names and calls left alone."""
    return rewritten(original(code), literals.source_of(code.co_filename), _NO_HOOKS)


def plain_cache(value: Any) -> Any:
    """The user's own cached function, if this is the twin that keeps its exact results."""
    return vars(value).get(_PLAIN) if type(value) is _CACHED else None


@cache
def _require_support() -> None:
    if sys.version_info[:2] in _TESTED_PYTHONS:
        return
    with suppress(Exception):
        exec(rewritten(compile(_PROBE, "<probe>", "exec"), _PROBE, _HOOKS), scope := {EXACT: True})
        if scope["probe"](1, 0) == ("100", Fraction(301, 3), True):  # type: ignore[operator]
            return
    version = ".".join(map(str, sys.version_info[:2]))
    raise Inexact(f"arithmetic cannot be made exact on Python {version}; upgrade lpcheck and bytecode")


def _file(function: FunctionType) -> str:
    return function.__code__.co_filename


def _is_rewritten(code: CodeType) -> bool:
    return original(code) is not code


def _is_users(thing: Any) -> bool:
    """For a function, a class or a module."""
    if isinstance(thing, FunctionType):
        name, file = str(thing.__globals__.get("__name__")), _file(thing)
        file = thing.__globals__.get("__file__") or file if file.startswith("<") else file
    else:
        name = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__
        module = thing if isinstance(thing, ModuleType) else sys.modules.get(name)
        file = getattr(module, "__dict__", {}).get("__file__") or ""
        if not file and name == "builtins":  # as for a class that `exec` made
            return isinstance(thing, type) and not thing.__flags__ & 1 << 8  # one that is not immutable
        if not file:
            return name == "__main__" or getattr(module, "__spec__", None) is None
    return is_own(file) or str(name).partition(".")[0] in _run.packages


@lru_cache(maxsize=4096)
def _rewritten(code: CodeType, identity: int) -> CodeType:
    """The identity counts, since code from different texts can be equal."""
    return rewritten(code, literals.source_of(code.co_filename), _HOOKS)


def _adopt(thing: FunctionType | type) -> bool:
    """Whether it is the user's. If so, it computes exactly from here to the end of the run."""
    if thing in _run.adopted:
        return _run.adopted[thing] is not None
    if isinstance(thing, FunctionType) and _is_rewritten(thing.__code__):
        return True
    with _run.lock:
        is_users = _is_users(thing)
        if not _run.depth:
            return is_users and isinstance(thing, type)
        _run.adopted[thing] = () if is_users else None
        if isinstance(thing, type):
            for member in (*thing.__bases__, *vars(thing).values()) if is_users else ():
                for part in _parts(member):
                    _adopt(part)
        elif is_users and not _is_rewritten(thing.__code__):
            state = _run.adopted[thing] = thing.__code__, thing.__defaults__, thing.__kwdefaults__
            thing.__code__ = _rewritten(state[0], id(state[0]))
            written = literals.defaults(state[0]) if state[1] or state[2] else {}
            places = enumerate(state[1] or ())
            thing.__defaults__ = state[1] and tuple(_default(thing, x, written.get(i)) for i, x in places)
            thing.__kwdefaults__ = state[2] and {
                k: _default(thing, x, written.get(k)) for k, x in state[2].items()
            }
        else:  # a library's wrapper may hold a function of the user's
            for part in _parts(vars(thing).get("__wrapped__")):
                _adopt(part)
    return is_users


def _parts(member: Any) -> list[Any]:
    """The functions and classes behind a member of a class or a module."""
    if isinstance(member, FunctionType | type):
        return [member]
    if isinstance(member, property):
        return [part for each in (member.fget, member.fset) for part in _parts(each)]
    if isinstance(member, staticmethod | classmethod | MethodType):
        return _parts(member.__func__)
    if isinstance(member, cached_property | partial):
        return _parts(member.func)
    return _parts(member.__wrapped__) if type(member) is _CACHED else []


def _default(function: FunctionType, value: Any, node: ast.expr | None) -> Any:
    """`node` is what the source gives for this default."""
    namespace, file = function.__globals__, _file(function)
    if type(value) in INERT and isinstance(node, ast.Constant):
        return value
    if node and EXACT not in namespace and not isinstance(value, float) and _is_data(value):
        examine = partial(_examiner.of_default, original(function.__code__), node, namespace, value)
        place = f"{node.lineno}:{node.col_offset}"  # a loop makes several functions of one text
        if (finding := _memory.finding(function, place, value, examine)).is_replaced:
            return _outside(finding.value, file)
    formula = node and literals.formula(node, file)
    if formula and type(value) is not bool and isinstance(value, float | tuple | int | Fraction | Decimal):
        with suppress(Exception):
            if eval(formula, namespace) == value:
                return eval(_rewritten(formula, id(formula)), namespace)
    if formula and type(value) is int and not literals.CUTTING.isdisjoint(formula.co_names):
        return literals.converted(value)
    if type(value) in INERT:
        return value
    for name, member in list(namespace.items()):
        if member is value and not name.startswith("_i"):
            if type(value) is float and recover(value) is not None:  # equal constants are one object
                written = _outside(value, namespace.get("__file__") or file)
                if type(written) is Rounded:
                    return written
            return _global(namespace, name, value, file)
    return _outside(value, namespace.get("__file__") or file, only_if_written=True)


@contextmanager
def _plainly(members: list[Any]) -> Iterator[None]:
    """Meanwhile these functions, and the methods of these classes, have their own code back."""
    parts = [part for member in members for part in _parts(member)]
    parts += [p for kind in parts if isinstance(kind, type) for m in vars(kind).values() for p in _parts(m)]
    with _run.lock:
        states = {
            function: (function.__code__, function.__defaults__, function.__kwdefaults__)
            for function in parts
            if isinstance(function, FunctionType) and _is_rewritten(function.__code__)
        }
        try:
            for function, (code, *defaults) in states.items():
                state = _run.adopted.get(function) or (original(code), *defaults)
                function.__code__, function.__defaults__, function.__kwdefaults__ = state
            yield
        finally:
            for function, state in states.items():
                function.__code__, function.__defaults__, function.__kwdefaults__ = state


def _twin(cached: Any) -> Any:
    """Exact results and rounded ones must not share a cache."""
    inner = cached.__wrapped__
    if not isinstance(inner, FunctionType) or _PLAIN in vars(cached):
        _outside(inner)
        return cached
    if not _adopt(inner) or not _run.adopted.get(inner):
        return cached
    if _TWIN not in vars(cached):
        twin: Any = lru_cache(**cached.cache_parameters())(inner)
        vars(twin)[_PLAIN], vars(cached)[_TWIN] = cached, twin
        cached.cache_clear = lambda: twin.cache_clear() or _CACHED.cache_clear(cached)
    return vars(cached)[_TWIN]


def _user_file() -> str:
    frame: Any = sys._getframe(1)
    while frame and not _is_rewritten(frame.f_code):
        frame = frame.f_back
    return frame.f_code.co_filename if frame else ""


def _outside(value: Any, filename: str = "", only_if_written: bool = False) -> Any:
    """A value that plain Python may have made, with its floats read and its functions adopted."""
    kind = type(value)
    if kind in INERT or kind is Quantity or kind is ModuleType:
        return value
    if id(value) in _run.values:
        return _run.values[id(value)][1]

    def read(double: float) -> Any:
        texts = [literals.source_of(filename or _user_file())]
        if only_if_written:  # the literal may be in the script or in any cell of the notebook
            texts += (
                literals.source_of(_user_file()),
                *statements.sources(getattr(sys.modules.get("__main__"), "__dict__", {}), ""),
            )
        return literals.from_outside(double, texts, only_if_written and bool(texts[0]))

    def leaf(item: Any) -> Any:
        if isinstance(item, FunctionType):
            _adopt(item)
        elif isinstance(item, type):
            return _class(item)
        elif type(item) is _CACHED:
            return _twin(item)
        elif isinstance(item, MethodType):
            _adopt(type(item.__self__))
            function = leaf(item.__func__)
            return item if function is item.__func__ else MethodType(function, item.__self__)
        elif type(item) is partial:
            parts = _outside(given := (item.func, item.args, item.keywords), filename)
            return item if parts is given else partial(parts[0], *parts[1], **parts[2])
        elif isinstance(item, Decimal):
            return number(item)
        elif isinstance(item, float) or library(type(item)) == "numpy":
            if isinstance(mark := marked(item), Rounded):
                return _read_floats(item, read) if is_array(item) or hasattr(item, "is_integer") else mark
            if only_if_written and _may_have_overflowed(item):
                return Rounded(item, located("an array's integers may have overflowed", _INSIDE))
        elif not _adopt(type(item)):
            return marked(item)
        elif isinstance(kind := _class(type(item)), Rounded):
            return Rounded(item, kind.reason)
        elif only_if_written and _run.depth and id(item) not in _run.values:
            _run.values[id(item)] = item, item
            for part in getattr(item, "__dict__", {}).values():  # remembered for when they are loaded
                _outside(part, filename, True)
        return item

    lifted = mapped(value, leaf, _run.values if _run.depth else None)
    if _run.depth and (lifted is not value or kind is FunctionType):
        _run.values[id(value)] = value, lifted
    return lifted


def _class(kind: type) -> Any:
    if not _adopt(kind):
        return kind
    finding = _memory.finding(kind, "", None, partial(_examiner.of_class, kind))
    return finding.value if finding.is_replaced else kind


def _may_have_overflowed(value: Any) -> bool:
    if getattr(getattr(value, "dtype", None), "kind", "") not in ("i", "u") or not value.size:
        return False
    return max(int(value.max()), -int(value.min())) >= 2**59


def _read_floats(value: Any, read: Callable[[float], Any]) -> Any:
    if not is_array(value):
        return read(float(value))
    if id(value) not in _run.values:
        from .arrays import exactly

        _run.values[id(value)] = value, exactly(value, read)
    return _run.values[id(value)][1]


def _is_data(value: Any) -> bool:
    return isinstance(value, (*RATIONAL, *COLLECTIONS, range, str)) or library(type(value)) == "numpy"


def _cell(closed: CodeType | None, name: str, value: Any) -> Any:
    """How plain Python came by a float in a closure cannot be told, unless it is a literal."""
    if closed and not isinstance(value, float | str) and _is_data(value):
        namespace = sys._getframe(1).f_globals
        examine = partial(_examiner.of_cell, closed, name, namespace, value)
        if not namespace.get(_EXACT_CELLS) and _memory.finding(closed, name, None, examine).is_replaced:
            return literals.converted(value)
    return value if type(value) in INERT else _outside(value, "", only_if_written=True)


def _variable(name: str, value: Any) -> Any:
    if type(value) in (ModuleType, BuiltinFunctionType):
        return value
    frame = sys._getframe(1)
    namespace = frame.f_globals
    known = _run.globals.get((id(namespace), name))
    if known and known[0] is value:
        return known[1]
    return _global(namespace, name, value, frame.f_code.co_filename)


def _stored(name: str, value: Any) -> Any:
    if _run.depth:
        _memory.store(sys._getframe(1).f_globals, name, value)
    return value


def _global(namespace: Namespace, name: str, value: Any, filename: str) -> Any:
    is_code = isinstance(value, FunctionType | ModuleType | type | _CACHED) or value is None
    if isinstance(value, FunctionType) and not (EXACT in namespace and EXACT in value.__globals__):
        is_code = not _is_computed(value)
    if is_code or namespace.get(name) is not value or name.startswith("__"):
        lifted = _outside(value, filename)
    elif EXACT in namespace and type(value) in INERT and not _imports_all(namespace, filename):
        lifted = value
    else:
        lifted = _examined(namespace, name, value, filename)
    if _run.depth:
        _run.globals[id(namespace), name] = value, lifted
        _run.values[id(namespace)] = namespace, namespace  # so that its identity is not reused
    return lifted


def _imports_all(namespace: Namespace, filename: str) -> bool:
    """The names that `from module import *` gives pass no hook."""
    if known := _run.globals.get((id(namespace), "*")):
        return bool(known[1])
    answer = statements.imports_all(literals.source_of(filename))
    if _run.depth:
        _run.globals[id(namespace), "*"] = None, answer
    return answer


def _is_computed(function: FunctionType) -> bool:
    """Whether other code has made or chosen it, as a factory or an `if` does."""
    code = function.__code__
    is_inner = linecache.getline(code.co_filename, code.co_firstlineno)[:1].isspace()
    return (is_inner or code.co_name == "<lambda>") and _is_users(function)


def _examined(namespace: Namespace, name: str, value: Any, filename: str) -> Any:
    home = namespace.get(_HOME, namespace)
    if home is not namespace:
        is_live = name in home and home[name] is value and name not in namespace[_OWN]
        return _global(home, name, value, filename) if is_live else _outside(value, filename)
    texts = statements.sources(namespace, filename)
    if imported := statements.imported_from(namespace, texts, name):
        there = _attribute(imported[1], (imported[0], value))
        # Equal small integers are one object, so this one may as well be the module's own.
        differs = type(value) in INERT and (type(there) not in INERT or there != value)
        return literals.converted(value) if differs and statements.is_assigned(texts, name) else there
    if EXACT in namespace:
        return _outside(value, filename)
    examine = partial(_examiner.of_global, namespace, texts, name, filename)
    finding = _memory.finding(namespace, name, value, examine, texts)
    if not finding.is_replaced:
        return _outside(value, filename, finding.only_if_written)
    if _run.depth and type(value) not in INERT and not isinstance(value, float):
        _run.values[id(value)] = value, finding.value  # for its other names
    return _outside(finding.value, filename)


_HOME, _OWN = "__lpcheck_home__", "__lpcheck_own__"


def _replay_plainly(code: CodeType, scratch: Namespace) -> None:
    with _plainly(list(_run.adopted)):
        exec(code, scratch)


def _replay_exactly(home: Namespace, code: CodeType, source: str, scratch: Namespace) -> None:
    own = scratch.setdefault(_OWN, set())
    scratch[_HOME] = home
    exec(rewritten(code, source, _HOOKS), scratch)
    own.update(name for name in code.co_names if scratch.get(name) is not home.get(name))


def _attribute(name: str, pair: tuple[Any, Any]) -> Any:
    owner, value = pair
    kind = type(owner)
    symbols.read(owner, name)
    if type(value) is BuiltinFunctionType:
        return value
    if isinstance(owner, ModuleType):
        if type(value) is ModuleType:
            return value
        if owner is math and name in scalars.CONSTANTS:
            return scalars.CONSTANTS[name]
        if not _is_users(owner):
            return marked(value, f"{owner.__name__}.{name}")
        known = _run.globals.get((id(vars(owner)), name))
        if known and known[0] is value:
            return known[1]
        return _global(vars(owner), name, value, vars(owner).get("__file__") or "")
    if library(kind) == "cvxpy":
        return _of_cvxpy(owner, name, value)
    home = owner if isinstance(owner, type) else kind
    if _is_data(value) or isinstance(value, float):
        holders = [owner] if kind is FunctionType else home.__mro__
        holder = next((each for each in holders if name in vars(each)), None)
        if holder and vars(holder)[name] is value and not name.endswith("__") and _adopt(holder):
            is_own_copy = holder is not owner and name in getattr(owner, "__dict__", ())
            finding = _memory.finding(
                holder, name, value, partial(_examiner.of_attribute, holder, name, value)
            )
            if finding.is_replaced and not (is_own_copy and not isinstance(owner, type)):
                return _outside(finding.value)
    if type(value) in INERT:
        return value
    if not callable(value) and getattr(home, name, None) is value and _adopt(home):  # from a class's body
        return _outside(
            value, getattr(sys.modules.get(home.__module__), "__file__", ""), only_if_written=True
        )
    is_record = kind in (SimpleNamespace, FunctionType) or library(kind) == "argparse"
    if is_record or callable(value) or _adopt(home):
        return _outside(value)
    return value if library(kind) == "lpcheck" else marked(value, f".{name}")


def _is_changed(owner: Any, name: str) -> bool:
    """For a namespace or a class."""
    value = owner[name] if isinstance(owner, dict) else vars(owner)[name]
    if not _is_data(value) and not isinstance(value, float):
        return False
    kept = _run.values, _run.globals
    _run.values, _run.globals = {}, {}  # what is still being examined must not be remembered as it reads now
    try:
        if isinstance(owner, dict):
            lifted = _global(owner, name, value, owner.get("__file__") or "")
        else:
            lifted = _attribute(name, (owner, value))
    finally:
        _run.values, _run.globals = kept
    return lifted is not value and outline(lifted, True) != outline(value, True)


def _of_cvxpy(owner: Any, name: str, value: Any) -> Any:
    is_given = name == "value" and type(owner).__name__ in ("Constant", "Parameter")
    if name not in ("value", "dual_value", "status") or (is_given and value is None):
        return value
    if is_given and not hasattr(value, "tocoo"):
        from lpcheck.exact.cvxpy_reader.constants import Rounded as Unknown
        from lpcheck.exact.cvxpy_reader.constants import read_numbers

        from .arrays import elementwise

        with suppress(Unknown):
            exact = elementwise(scalars.real, 1)(read_numbers(owner, "value", value, infinite=True))
            if is_array(exact):
                exact.flags.writeable = False  # a change to this copy would not reach cvxpy
            return exact
    return Rounded(value, located(f"cvxpy's .{name} is in floating point", "use lc.optimum or lc.solve"))


def _imported(name: str, pair: tuple[Any, Any]) -> Any:
    return pair[1] if callable(pair[1]) else _attribute(name, pair)


def _method(name: str, owner: Any) -> Any:
    if isinstance(owner, int | Fraction | Quantity) and not hasattr(owner, name):
        return partial(calls.METHODS[name], owner)
    return _attribute(name, (owner, getattr(owner, name)))


def _callee(function: Any) -> Any:
    exact = _exact_callee(function)
    if not symbols.tracing.get() or not callable(function) or type(function) is partial:
        return exact
    if type(getattr(function, "__self__", None)) in COLLECTIONS:
        return exact
    is_users = all(map(_is_users, _parts(function) or [type(function)]))
    return exact if is_users else symbols.guarded(function, exact, *calls.origin(function))


def _exact_callee(function: Any) -> Any:
    kind = type(function)
    if kind is BuiltinFunctionType:
        if type(owner := function.__self__) is ModuleType:
            return _shared_proxy(function)
        if type(owner) in COLLECTIONS:
            return partial(_with_exact_key, function) if function.__name__ == "sort" else function
    if not _run.depth and callable(function) and any(map(_is_users, _parts(function))):
        return partial(_in_a_run, function)  # from a function that has outlived its own
    if kind is FunctionType or isinstance(function, type):
        if _adopt(function):
            return function
    elif kind is Rounded:
        return lambda *arguments, **options: Rounded(
            in_floats(function.double, "", arguments, options).double, function.reason
        )
    elif not callable(function):
        return function
    elif kind is MethodType or kind is _CACHED or kind is partial:
        if all(map(_adopt, _parts(function) or [kind])):
            return _outside(function) if kind is _CACHED else function
        if kind is partial:
            return partial(_callee(function.func), *function.args, **function.keywords)
    elif kind.__name__ == "vectorize" and library(kind) == "numpy" and hasattr(function, "excluded"):
        from .numpy_calls import vectorized

        return vectorized(function, _callee(_outside(function.pyfunc)))
    elif kind is not BuiltinFunctionType and _adopt(kind):
        return function
    is_shared = kind in (FunctionType, type, ABCMeta)
    return _shared_proxy(function) if is_shared else calls.proxy(function)


def _in_a_run(function: Any, /, *arguments: Any, **options: Any) -> Any:
    with _run.open():
        return _callee(function)(*arguments, **options)


def _with_exact_key(function: Any, /, *arguments: Any, **options: Any) -> Any:
    if "key" in options:
        options["key"] = _callee(options["key"])
    return function(*arguments, **options)


@lru_cache(maxsize=4096)
def _shared_proxy(function: Any) -> Any:
    if function in (eval, exec):
        return partial(_evaluate, function)
    if function is getattr:
        return lambda owner, name, *default: _attribute(name, (owner, getattr(owner, name, *default)))
    if function in (sorted, min, max):
        return partial(_with_exact_key, calls.proxy(function))
    if function is format:
        return operators.formatted
    if function not in _TAKING_FUNCTIONS and calls.origin(function)[0] not in _CALLING_BACK:
        return calls.proxy(function)
    place = _TAKING_FUNCTIONS.get(function)

    def with_exact_function(*arguments: Any, **options: Any) -> Any:
        given = [_callee(x) if place in (i, None) and callable(x) else x for i, x in enumerate(arguments)]
        named = {key: _callee(x) for key, x in options.items() if key in ("key", "func") and place is None}
        return calls.proxy(function)(*given, **options | named)

    return with_exact_function


def _evaluate(function: Any, text: Any, namespace: Any = None, local: Any = None, /) -> Any:
    if namespace is None:
        frame = sys._getframe(1)
        namespace, local = frame.f_globals, frame.f_locals if local is None else local
    if isinstance(text, CodeType):
        return function(text if _is_rewritten(text) else _rewritten(text, id(text)), namespace, local)
    return function(_compiled(text.lstrip(" \t"), function is builtins.eval), namespace, local)


@lru_cache(maxsize=256)
def _compiled(text: str, is_expression: bool) -> CodeType:
    return rewritten(compile(text, "<text>", "eval" if is_expression else "exec"), text, _HOOKS)


_examiner = Examiner(_is_users, _replay_plainly, _replay_exactly, _is_changed)
_memory = Memory(_is_users)
_HOOKS = Hooks(_variable, _cell, _attribute, _imported, _method, _callee, _stored)
_NO_HOOKS = Hooks(
    variable=lambda _, value: value,
    cell=lambda _closed, _name, value: value,
    attribute=lambda _, pair: pair[1],
    imported=lambda _, pair: pair[1],
    method=lambda name, owner: getattr(owner, name),
    callee=lambda function: function,
    stored=lambda _, value: value,
)
