"""An audit on one screen."""

from collections import Counter
from collections.abc import Sequence
from textwrap import fill

from lpcheck.claims.domains import words
from lpcheck.exact.text import columns, paragraphs
from lpcheck.papers.finding import Finding
from lpcheck.prover.record import STATUSES, TRUSTS, Trust

from .derivations import facts_as_text

COUNTED = ("tight", "loose", "violated")
_WIDTH = 110
_PROOFS: dict[Trust, str] = {
    "checker": "by the checker",
    "solver": "by a solver",
    "cited": "if cited facts hold",
}


def screen(findings: Sequence[Finding], in_full: bool) -> str:
    """Unless `in_full`, only the headline claims and the refuted ones get a row; the others are listed.

    Their domains are then shared, so each is written once, under a number.
    """
    domains = dict.fromkeys(filter(None, (finding.domain for finding in findings)))
    names = {domain: domain if in_full else f"D{number}" for number, domain in enumerate(domains, start=1)}
    in_table = [f for f in findings if in_full or f.is_headline or f.status == "refuted"]
    header = ("claim", "status", "trust", "domain", *COUNTED, "simplest counterexample")
    parts = [columns([header, *(_row(f, names.get(f.domain or "", "")) for f in in_table)], right=(4, 5, 6))]
    if in_full:
        parts += [_details(finding) for finding in findings]
    else:
        others = [f for f in findings if f.id not in {shown.id for shown in in_table}]
        lines = []
        for (label, trust, kind), group in grouped(others).items():
            listed = [f"{f.id} ({names[f.domain]})" if f.domain else f.id for f in group]
            lines.append(
                (f"{label} ({trust})" if trust else label, " ".join([*listed, f"({kind})" * bool(kind)]))
            )
        lines += [(f.id, f"Scanned: {f.coverage}.") for f in findings if f.status == "tested"]
        parts += [paragraphs(lines), paragraphs((name, domain) for domain, name in names.items())]
    advice = (
        "" if in_full else "\n`lpcheck prove CLAIM` gives the hypotheses, the cited facts and the argument."
    )
    return "\n\n".join(filter(None, [*parts, fill(tally(findings), _WIDTH) + advice]))


def grouped(findings: Sequence[Finding]) -> dict[tuple[str, str, str], list[Finding]]:
    """By the status as it reads, its trust and its kind, from the firmest down."""

    def order(finding: Finding) -> tuple[int, int, str]:
        return STATUSES.index(finding.status), TRUSTS.index(finding.trust or "cited"), finding.kind

    groups: dict[tuple[str, str, str], list[Finding]] = {}
    for finding in sorted(findings, key=order):
        groups.setdefault((finding.label, finding.trust or "", finding.kind), []).append(finding)
    return groups


def quoted(finding: Finding) -> str:
    """The status, for the middle of a sentence."""
    if finding.trust == "cited":
        return "proved if the cited facts hold"
    return f"{finding.label}, trusting the {finding.trust}" if finding.trust else finding.label


def tally(findings: Sequence[Finding]) -> str:
    counts = Counter(finding.status for finding in findings)
    trusts = Counter(finding.trust for finding in findings if finding.status == "proved")
    proofs = ", ".join(f"{trusts[trust]} {words}" for trust, words in _PROOFS.items() if trusts[trust])
    listed = ", ".join(
        f"{counts[status]} {status}" + f" ({proofs})" * (status == "proved")
        for status in STATUSES
        if counts[status]
    )
    late = sum(bool(finding.out_of_time) for finding in findings)
    hurry = f" The time limit cut {late} short; give more with --seconds." * bool(late)
    return f"{len(findings)} claim{'s' * (len(findings) != 1)}: {listed}.{hurry}"


def _details(finding: Finding) -> str:
    (_, status), *standing = finding.standing
    notes = [
        f"{label.capitalize()}: {text.rstrip('.')}."
        for label, text in standing
        if label not in ("trust", "domain")
    ]
    text = " ".join(filter(None, (remarks(finding), *notes, f"It is {status}." * bool(finding.facts))))
    return "\n".join(filter(None, (paragraphs([(finding.id, text)]), facts_as_text(finding))))


def remarks(finding: Finding) -> str:
    kind = f"{finding.kind.capitalize()}." if finding.kind else ""
    repair = f"Repair: {finding.repair}." if finding.repair else ""
    return " ".join(filter(None, (kind, finding.explanation, repair, finding.caveat)))


def _row(finding: Finding, domain: str) -> list[str]:
    counts = [f"{finding.counts[verdict]:,}" if finding.counts else "" for verdict in COUNTED]
    point = words(finding.counterexample.parameters) if finding.counterexample else ""
    return [finding.id, finding.label, finding.trust or "", domain, *counts, point]
