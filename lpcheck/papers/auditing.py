"""The audit: for each statement a scan of its parameters and then its proof, or else its simulation."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from lpcheck.api import Claim
from lpcheck.claims.result import Result
from lpcheck.exact.errors import InputError
from lpcheck.exact.interruption import Interrupted
from lpcheck.prover.budget import Budget
from lpcheck.prover.prover import derive, domain_of
from lpcheck.prover.record import Derivation
from lpcheck.tables import grid

from .catalogue import notation, select, statements
from .finding import Finding
from .parallel import spread
from .statement import Grid, Statement

_DEEP_FACTOR = 20
_SECONDS_FOR_A_USERS_CLAIM = 60
_LEAST_SHARE = 0.25
"""Of the time left. Most claims need far less than an even share, and a few need far more."""
_LEAST_SECONDS = 0.05


class Subject(NamedTuple):
    """A statement, named so that a worker process can find it again."""

    reference: str
    position: int


@dataclass(frozen=True)
class Options:
    deep: bool = False
    tables: bool = False
    maps: bool = False
    seconds: float | None = None
    """For all the statements together. Without it the paper's have no limit, and each of a user's has one."""


def audit(*claims: str, deep: bool = False, seconds: float | None = None) -> list[Finding]:
    """The status of every statement of the paper, or of the named ones.

    `deep` scans 20 times the points, and `seconds` limits the whole audit.
    """
    return list(examine(subjects(claims), Options(deep=deep, seconds=seconds)))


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
    """The findings in order. Where no time limit is reached, they are the same on every run."""
    seconds = Budget(options.seconds).seconds
    end = None if seconds is None else time.time() + seconds  # a clock that workers share
    jobs = [(subject, len(chosen) - done) for done, subject in enumerate(chosen)]
    return spread(partial(_examine, options=options, end=end), jobs)


def _examine(job: tuple[Subject, int], options: Options, end: float | None) -> Finding:
    subject, waiting = job
    statement = select(subject.reference)[subject.position]
    finding = partial(
        Finding,
        id=statement.id,
        reference=statement.reference,
        source=statement.source,
        statement=statement.statement,
        kind="asymptotic" if statement.is_asymptotic else "",
        caveat=statement.caveat,
        notation={} if statement.file else {**notation(), **statement.notation},
        is_ours=statement.is_ours,
        is_headline=statement.map is not None,
    )
    seconds: float | None
    if end is None:
        seconds = (
            _SECONDS_FOR_A_USERS_CLAIM * (_DEEP_FACTOR if options.deep else 1) if statement.file else None
        )
    elif (left := end - time.time()) < _LEAST_SECONDS and (statement.claim or statement.simulate):
        return _not_reached(statement, finding, f"The limit of {options.seconds:g} s passed before its turn.")
    else:
        seconds = max(left * max(1 / waiting, _LEAST_SHARE), _LEAST_SECONDS)
    if statement.simulate:
        try:
            simulation = Budget(seconds).enforce(partial(statement.simulate, options.deep))
        except Interrupted:
            return _not_reached(statement, finding, f"The limit of {seconds:.3g} s cut the simulation short.")
        kind = "" if simulation.consistent else "bound exceeded"
        return finding(status="simulated", kind=kind, simulation=simulation, explanation=simulation.summary)
    if statement.claim is None:
        return finding(status="undecided", kind="not checkable", explanation=statement.unchecked)
    return _of_claim(statement, statement.claim, finding, options, Budget(seconds))


def _not_reached(statement: Statement, finding: partial[Finding], why: str) -> Finding:
    derivation = None
    if claim := statement.claim:
        derivation = Derivation(
            claim=claim.id,
            statement=claim.statement,
            status="undecided",
            domain=domain_of(claim),
            out_of_time=why,
        )
    return finding(status="undecided", derivation=derivation, out_of_time=why)


def _of_claim(
    statement: Statement, claim: Claim, finding: partial[Finding], options: Options, budget: Budget
) -> Finding:
    points = statement.points * (_DEEP_FACTOR if options.deep else 1)
    derivation = derive(claim, budget, (statement.ranges, points, "census"))
    found = finding(
        status=derivation.status,
        derivation=derivation,
        explanation=derivation.reason,
        out_of_time=derivation.out_of_time,
    )
    if derivation.status == "refuted":
        found = replace(
            found, kind=statement.fault or "", explanation=statement.diagnosis, repair=statement.repair
        )
    try:
        if options.tables:
            tables = {name: _rows(claim, budget, *grids) for name, grids in statement.tables.items()}
            found = replace(found, tables=tables)
        if options.maps and statement.map:
            found = replace(found, map=_rows(claim, budget, statement.map), map_grid=statement.map)
    except TimeoutError:
        left_out = f"The limit of {budget.limit} left no time for its tables."
        found = replace(found, out_of_time=found.out_of_time or left_out)
    return found


def _rows(claim: Claim, budget: Budget, *grids: Grid) -> tuple[Result, ...]:
    rows = []
    for point in (point for values in grids for point in grid.Grid(claim, values)):
        rows.append(replace(claim.evaluate(point, budget.left()), solutions=()))
        if budget.is_spent:
            raise TimeoutError
    return tuple(rows)
