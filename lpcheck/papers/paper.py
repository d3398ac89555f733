"""A paper: its title and its numbered statements."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from lpcheck.api import Claim
from lpcheck.exact.errors import InputError, unknown

from .statement import Statement, id_of


@dataclass(frozen=True, repr=False, eq=False)
class Paper:
    title: str
    statements: Sequence[Statement]
    """A repair that is not among them joins them, as an addition."""
    _: KW_ONLY
    authors: str = ""
    preface: str = ""
    """Shown ahead of the report's statements. LaTeX stands between dollar signs."""
    notation: Mapping[str, str] = field(default_factory=dict)
    """The LaTeX of names in formulas."""
    conclusions: Mapping[str, Sequence[Claim | str]] = field(default_factory=dict)
    """Sentences, each of which the report says only if the audit proves all of its claims."""
    cover: Claim | str = ""
    """The claim whose map opens the report."""
    sections: Mapping[str, Callable[[], Iterable[Any]]] = field(default_factory=dict)
    """By heading, functions that yield paragraphs, matplotlib figures and tables, which are lists of rows."""
    points: int = 400
    """The size of each claim's scan."""
    seconds: float | None = 60
    """For each claim, where the audit has no limit of its own."""

    def __post_init__(self) -> None:
        given = list(self.statements) if isinstance(self.statements, Iterable) else []
        if not (isinstance(self.title, str) and given and all(isinstance(s, Statement) for s in given)):
            raise InputError('write a paper as lc.Paper("Title", [lc.Statement("Lemma 1", my_claim), ...])')
        object.__setattr__(self, "statements", tuple(_with_repairs(given)))
        by_id: dict[str, Statement] = {}
        for statement in self.statements:
            if statement.id in by_id:
                raise InputError(f"two statements have the id {statement.id}; give each an id of its own")
            by_id[statement.id] = statement
        named = [self.cover, *(statement.repair for statement in self.statements)]
        for sentence, claims in self.conclusions.items():
            if isinstance(claims, str | Claim) or not claims:
                raise InputError(f"the conclusion {sentence!r:.60} needs a list of the claims behind it")
            named += claims
        for claim in filter(None, named):
            if id_of(claim) not in by_id:
                raise unknown("claim", id_of(claim), by_id, "give it an lc.Statement")
            if isinstance(claim, Claim) and claim is not by_id[claim.id].claim:
                raise InputError(f"two claims have the id {claim.id}; give each an id of its own")

    def __repr__(self) -> str:
        return f"<paper {self.title!r}, {len(self.statements)} statements>"


def _with_repairs(statements: Sequence[Statement]) -> Iterator[Statement]:
    listed = {statement.claim for statement in statements}
    for statement in statements:
        yield statement
        if isinstance(statement.repair, Claim) and statement.repair not in listed:
            listed.add(statement.repair)
            part = ", ".join(filter(None, (statement.part, "repaired")))
            yield Statement(statement.number, statement.repair, part=part, role="addition")
