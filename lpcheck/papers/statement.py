"""One statement of the paper, and how the audit examines it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from lpcheck.api import Claim

from .finding import Simulation

Fault = Literal["false as printed", "missing hypothesis", "typo", "proof slip"]
Grid = Mapping[str, str]
"""Parameters as `lpcheck table` takes them."""


@dataclass(frozen=True, kw_only=True)
class Statement:
    """It has a claim, a simulation, or a reason why it has neither. Its status is for the audit to find."""

    source: str
    """Where it stands in the paper, or what it repairs."""
    claim: Claim | None = None
    file: str = ""
    """The file of a user's claim."""
    simulate: Callable[[bool], Simulation] | None = None
    """Seeded; its argument asks for a longer run."""
    unchecked: str = ""
    name: str = ""
    text: str = ""
    """With `name`, the id and the statement where there is no claim to give them."""
    is_definition: bool = False
    """Definitions and assumptions assert nothing, so they are listed and not audited."""
    is_ours: bool = False
    """A repair or an extension, not the paper's."""
    is_asymptotic: bool = False
    """The paper neglects small terms, and the claim makes them explicit."""
    fault: Fault | None = None
    diagnosis: str = ""
    """With `fault`, shown only if the audit does refute the claim."""
    repair: str = ""
    """The id of the statement that mends it."""
    caveat: str = ""
    """How the statement is read, and slips that leave it standing. Always shown."""
    notation: Mapping[str, str] = field(default_factory=dict)
    """The LaTeX of names in its formulas, where it adds to the paper's common notation or differs from it."""
    ranges: Mapping[str, str] = field(default_factory=dict)
    """Narrows the scan, as `lpcheck search` takes it."""
    points: int = 150
    """The size of the scan."""
    map: Grid | None = None
    """A grid in which two parameters vary, drawn in the report."""
    tables: Mapping[str, Sequence[Grid]] = field(default_factory=dict)
    """By caption, small grids whose rows make one table, printed in the report and in proofs/."""

    @property
    def id(self) -> str:
        return self.claim.id if self.claim else self.name

    @property
    def reference(self) -> str:
        """How a command names it."""
        return f"{self.file}:{self.id}" if self.file else self.id

    @property
    def statement(self) -> str:
        return self.claim.statement if self.claim else self.text
