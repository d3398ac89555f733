"""What an audit finds about one statement."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from lpcheck.exact.text import html_fields

from .proof.record import Derivation, Status
from .result import Result


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """Statistical evidence. It never proves and never refutes."""

    consistent: bool
    """False if a confidence interval lies wholly on the wrong side of its bound."""
    summary: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class Finding:
    id: str
    reference: str
    """How a command names it."""
    source: str
    statement: str
    status: Status
    derivation: Derivation | None = None
    simulation: Simulation | None = None
    kind: str = ""
    """For a refuted statement, its sort of fault. Else `asymptotic`, `bound exceeded` or `not checkable`."""
    explanation: str = ""
    repair: str = ""
    caveat: str = ""
    is_ours: bool = False
    is_headline: bool = False
    notation: Mapping[str, str] = field(default_factory=dict)
    """The LaTeX of names that should not be spelt out."""
    tables: Mapping[str, tuple[Result, ...]] = field(default_factory=dict)
    map: tuple[Result, ...] = ()
    map_grid: Mapping[str, str] = field(default_factory=dict)

    @property
    def counterexample(self) -> Result | None:
        return self.derivation.counterexample if self.derivation else None

    @property
    def counts(self) -> dict[str, int]:
        """The scanned points, by verdict."""
        return self.derivation.scan.counts if self.derivation and self.derivation.scan else {}

    def to_json(self) -> dict[str, Any]:
        texts = ("id", "status", "source", "statement", "kind", "explanation", "repair", "caveat")
        return {name: getattr(self, name) or None for name in texts} | {
            "counts": self.counts,
            "counterexample": self.counterexample.to_json() if self.counterexample else None,
            "simulation": asdict(self.simulation) if self.simulation else None,
        }

    def __repr__(self) -> str:
        return f"<{self.id}: {self.status}>"

    def _repr_html_(self) -> str:
        names = ("id", "source", "statement", "status", "kind", "explanation", "repair", "caveat")
        return html_fields((name, getattr(self, name)) for name in names if getattr(self, name))
