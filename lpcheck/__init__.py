"""Verify claims about linear programs, exactly. docs/api.md describes the names in `__all__`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from .checker import Rejected
    from .claims.algebra import to_sympy
    from .claims.arithmetic import branch, exp, log, maximum, minimum, named, ratio, sqrt
    from .claims.claim import Claim, assert_holds, claim
    from .claims.domains import integers, rationals
    from .claims.evaluation import assume, note, optimum, quantity
    from .claims.family.program import Program
    from .claims.family.spans import span, sum
    from .claims.proof.record import Derivation
    from .claims.proof.steps import Proof
    from .claims.quantity import Quantity
    from .claims.result import Result
    from .claims.search.outcome import SearchResult
    from .exact.api import solve
    from .exact.cvxpy_reader import constant
    from .exact.errors import InputError
    from .exact.solution import Solution
    from .report.table import Table, table
    from .ula.audit import audit
    from .ula.catalogue import load
    from .ula.verification import verify

# Loaded on first use, so that a command which needs neither cvxpy nor sympy starts quickly.
_MODULES = {
    "checker": "Rejected",
    "claims.algebra": "to_sympy",
    "claims.arithmetic": "branch exp log maximum minimum named ratio sqrt",
    "claims.claim": "Claim assert_holds claim",
    "claims.domains": "integers rationals",
    "claims.evaluation": "assume note optimum quantity",
    "claims.family.program": "Program",
    "claims.family.spans": "span sum",
    "claims.proof.record": "Derivation",
    "claims.proof.steps": "Proof",
    "claims.quantity": "Quantity",
    "claims.result": "Result",
    "claims.search.outcome": "SearchResult",
    "exact.api": "solve",
    "exact.cvxpy_reader": "constant",
    "exact.errors": "InputError",
    "exact.solution": "Solution",
    "report.table": "Table table",
    "ula.audit": "audit",
    "ula.catalogue": "load",
    "ula.verification": "verify",
}

__all__ = [
    "Claim", "Derivation", "InputError", "Program", "Proof", "Quantity", "Rejected", "Result", "SearchResult",
    "Solution", "Table", "assert_holds", "assume", "audit", "branch", "claim", "constant", "exp", "integers",
    "load", "log", "maximum", "minimum", "named", "note", "optimum", "quantity", "ratio", "rationals",
    "solve", "span", "sqrt", "sum", "table", "to_sympy", "verify",
]  # fmt: skip

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names.split():
                globals()[name] = value = getattr(import_module(f"{__name__}.{module}"), name)
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
