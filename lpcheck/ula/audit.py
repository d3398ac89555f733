"""The audit: for each statement a scan of its parameters and then its proof, or else its simulation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from lpcheck.claims.claim import Claim
from lpcheck.claims.finding import Finding
from lpcheck.claims.parallel import spread
from lpcheck.claims.proof.prover import census, prove
from lpcheck.claims.result import Result
from lpcheck.claims.sweep import grid
from lpcheck.exact.errors import InputError

from .catalogue import select, statements
from .formulas import NOTATION
from .statement import Grid, Statement

_DEEP_FACTOR = 20


class Subject(NamedTuple):
    """A statement, named so that a worker process can find it again."""

    reference: str
    position: int


@dataclass(frozen=True)
class Options:
    deep: bool = False
    tables: bool = False
    maps: bool = False
    seconds: float = 20
    """For each step of a proof."""


def audit(*claims: str, deep: bool = False) -> list[Finding]:
    """The status of every statement of the paper, or of the named ones. `deep` scans 20 times the points."""
    return list(examine(subjects(claims), Options(deep=deep)))


def subjects(references: Sequence[str]) -> list[Subject]:
    if not references:
        return [Subject(statement.id, 0) for statement in statements() if not statement.is_definition]
    chosen: dict[str, Subject] = {}
    for reference in references:
        for position, statement in enumerate(select(reference)):
            if statement.is_definition:
                raise InputError(f"{statement.id} asserts nothing; read it with `lpcheck claims {reference}`")
            chosen.setdefault(statement.reference, Subject(reference, position))
    return list(chosen.values())


def examine(chosen: Sequence[Subject], options: Options) -> Iterator[Finding]:
    """The findings in order. No scan has a time limit, so they are the same on every run."""
    return spread(partial(_examine, options=options), chosen)


def _examine(subject: Subject, options: Options) -> Finding:
    statement = select(subject.reference)[subject.position]
    finding = partial(
        Finding,
        id=statement.id,
        reference=statement.reference,
        source=statement.source,
        statement=statement.statement,
        kind="asymptotic" if statement.is_asymptotic else "",
        caveat=statement.caveat,
        notation={} if statement.file else {**NOTATION, **statement.notation},
        is_ours=statement.is_ours,
        is_headline=statement.map is not None,
    )
    if statement.simulate:
        simulation = statement.simulate(options.deep)
        kind = "" if simulation.consistent else "bound exceeded"
        return finding(status="simulated", kind=kind, simulation=simulation, explanation=simulation.summary)
    if statement.claim is None:
        return finding(status="undecided", kind="not checkable", explanation=statement.unchecked)
    return _of_claim(statement, statement.claim, finding, options)


def _of_claim(statement: Statement, claim: Claim, finding: partial[Finding], options: Options) -> Finding:
    points = statement.points * (_DEEP_FACTOR if options.deep else 1)
    derivation = prove(claim, options.seconds, census(claim, statement.ranges, points))
    found = finding(status=derivation.status, derivation=derivation, explanation=derivation.reason)
    if derivation.status == "refuted":
        found = replace(
            found, kind=statement.fault or "", explanation=statement.diagnosis, repair=statement.repair
        )
    if options.tables:
        found = replace(
            found, tables={name: _rows(claim, *grids) for name, grids in statement.tables.items()}
        )
    if options.maps and statement.map:
        found = replace(found, map=_rows(claim, statement.map), map_grid=statement.map)
    return found


def _rows(claim: Claim, *grids: Grid) -> tuple[Result, ...]:
    points = (point for values in grids for point in grid.Grid(claim, values))
    return tuple(replace(claim._evaluate(point), solutions=()) for point in points)
