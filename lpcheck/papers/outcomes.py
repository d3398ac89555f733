"""What an audit's findings say of each numbered statement, and of the paper's conclusions."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from lpcheck.prover.record import TRUSTS, Trust

from .finding import Finding
from .paper import Paper
from .statement import id_of

Standing = Literal["stands", "stands with a repair", "false", "not settled"]
STANDINGS: tuple[Standing, ...] = ("stands", "stands with a repair", "false", "not settled")


class Outcome(NamedTuple):
    number: str
    standing: Standing
    trust: Trust | None
    """The most that anything behind the standing asks for."""
    findings: list[Finding]
    """All that bear its number, with steps and additions."""
    decisive: list[Finding]
    """Those behind the standing: the false ones, the unsettled ones, or the proved ones with the repairs."""
    left_out: int = 0
    """How many of its claims the audit did not take."""

    @property
    def claims(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.role == "claim"]

    @property
    def has_caveat(self) -> bool:
        return any(finding.caveat for finding in (*self.claims, *self.decisive))


def weakest(findings: Iterable[Finding]) -> Trust:
    return max((finding.trust or "cited" for finding in findings), key=TRUSTS.index)


def outcomes(findings: Sequence[Finding], paper: Paper | None) -> list[Outcome]:
    """In the paper's order. Without a paper, each claim stands for itself."""
    proved = {finding.reference: finding for finding in findings if finding.status == "proved"}
    audited = {finding.id for finding in findings}
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        groups.setdefault(finding.number if paper else finding.reference, []).append(finding)
    if paper is None:
        return [_outcome(group[0].id, group, group, proved, 0) for group in groups.values()]
    missing = [s.number for s in paper.statements if s.role == "claim" and s.id not in audited]
    return [
        _outcome(number, group, [f for f in group if f.role == "claim"], proved, missing.count(number))
        for number, group in groups.items()
        if number
    ]


def _outcome(
    number: str, group: list[Finding], claims: list[Finding], proved: dict[str, Finding], left_out: int
) -> Outcome:
    refuted = [finding for finding in claims if finding.status == "refuted"]
    unsettled = [finding for finding in claims if finding.status not in ("proved", "refuted")]
    unrepaired = [finding for finding in refuted if finding.repair_reference not in proved]
    # With a part still open, a repair does not make it stand, and it is known to be false as printed.
    if unrepaired or (refuted and (unsettled or left_out)):
        return Outcome(number, "false", weakest(refuted), group, refuted, left_out)
    if unsettled or left_out or not claims:
        return Outcome(number, "not settled", None, group, unsettled, left_out)
    behind = [proved[f.repair_reference] if f.status == "refuted" else f for f in claims]
    return Outcome(number, "stands with a repair" if refuted else "stands", weakest(behind), group, behind)


def conclusions(findings: Sequence[Finding], paper: Paper) -> Iterator[tuple[str, list[Finding]]]:
    """Each sentence of which the audit has proved every claim, with those claims."""
    proved = {finding.id: finding for finding in findings if finding.status == "proved" and finding.number}
    for sentence, claims in paper.conclusions.items():
        if all(id_of(claim) in proved for claim in claims):
            yield sentence, [proved[id_of(claim)] for claim in claims]
