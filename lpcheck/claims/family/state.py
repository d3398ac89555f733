"""A snapshot of all that a loop can reach, to see whether a pass leaves anything behind for the next."""

import io
import pickle
import sys
from collections.abc import Collection, Mapping
from contextlib import suppress
from types import CellType, FrameType, FunctionType, MethodType, ModuleType
from typing import Any

from ..quantity import Condition, Quantity
from .bytecode import Body, names_in

_LIBRARIES = {*sys.stdlib_module_names, "lpcheck", "numpy", "scipy", "sympy", "cvxpy"}


class Unseen(Exception):
    """The loop reaches something whose effect cannot be told."""


def snapshot(frame: FrameType, body: Body, kept: list[object]) -> dict[str, bytes]:
    """By name. `kept` holds each object that is recorded by its identity, so that no other takes it."""
    own = {} if frame.f_locals is frame.f_globals else frame.f_locals
    roots = _mentioned(frame.f_globals, body.names) | dict(own)
    found = {}
    for name, value in roots.items():
        if name not in body.temporaries and name.isidentifier():
            file = io.BytesIO()
            try:
                _Recorder(file, body.names, kept).dump(value)
            except Unseen as error:
                raise Unseen(f"in `{name}`, {error}") from None
            except Exception:
                raise Unseen(f"`{name}` may hold state that a loop over a span changes unseen") from None
            found[name] = file.getvalue()
    return found


def _mentioned(namespace: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    return {name: namespace[name] for name in sorted(names) if name in namespace}


def _package(module: object) -> str:
    return str(module).partition(".")[0]


class _Recorder(pickle.Pickler):
    """Pickles data as it is, and code as the data that it can reach. Nothing is ever unpickled."""

    def __init__(self, file: io.BytesIO, names: frozenset[str], kept: list[object]) -> None:
        super().__init__(file, protocol=4)
        self.names, self.kept = names, kept
        self.seen: set[tuple[int, frozenset[str]]] = set()

    def persistent_id(self, value: Any) -> Any:
        if isinstance(value, Quantity | Condition):
            self.kept.append(value.tree)
            return [id(value.tree)]
        if isinstance(value, CellType):
            with suppress(ValueError):
                return [value.cell_contents]
            return []
        if isinstance(value, MethodType):
            return [value.__self__, value.__func__]
        if isinstance(value, staticmethod | classmethod | property):
            return [value.fget if isinstance(value, property) else value.__func__]
        is_code = isinstance(value, FunctionType | ModuleType | type) or "__wrapped__" in dir(value)
        if not is_code and _package(type(value).__module__) != "lpcheck":
            return None
        self.kept.append(value)
        if not is_code or (id(value), self.names) in self.seen:
            return [id(value)]
        self.seen.add((id(value), self.names))
        return [id(value), self._inside(value)]

    def _inside(self, code: Any) -> Any:
        if isinstance(code, ModuleType):
            return None if _package(code.__name__) == "lpcheck" else _mentioned(vars(code), self.names)
        if isinstance(code, type):
            if _package(code.__module__) in _LIBRARIES:
                return None
            members = {k: v for k, v in vars(code).items() if callable(v) or not k.startswith(("__", "_abc"))}
            return members, code.__bases__
        if not isinstance(code, FunctionType):
            return code.__wrapped__
        package = _package(code.__globals__.get("__name__"))
        held = code.__closure__, code.__defaults__, code.__kwdefaults__, vars(code)
        if package in _LIBRARIES:
            return None if package == "lpcheck" else vars(code).get("__wrapped__")
        names, fault = names_in(code.__code__)
        if fault:
            raise Unseen(fault)
        self.names |= names
        return held, _mentioned(code.__globals__, names)
