"""The report: findings in plain words first, then the regimes, then each claim."""

from collections.abc import Iterator, Mapping, Sequence
from importlib.resources import files
from pathlib import Path

from lpcheck import __version__
from lpcheck.claims.domains import words
from lpcheck.exact.files import write_text
from lpcheck.papers.finding import Finding
from lpcheck.papers.parallel import spread
from lpcheck.ula.conclusions import surviving, weakest
from lpcheck.ula.formulas import NOTATION
from lpcheck.ula.regimes import Point

from .. import evidence, trust
from ..audit_text import grouped, quoted, tally
from . import claim_section
from .claim_section import Section, link
from .markup import badge, math, prose, table, tag, text

_PAPER = "Allocation Requires Prediction Only if Inequality Is Low"
_FAULTS = {
    "false as printed": "False as printed",
    "missing hypothesis": "True once a hypothesis is added",
    "typo": "Typos",
    "proof slip": "Slips in a proof",
    "": "Refuted",
}
_NAMES = (
    "In sentences and commands, <code>mean</code> is " + math(NOTATION["mean"]) + ", <code>gini</code> is "
    + math(NOTATION["gini"]) + " and <code>qp</code> is " + math(NOTATION["qp"]) + "."
)  # fmt: skip
_Anchors = Mapping[str, str]


def write_report(folder: Path, findings: Sequence[Finding], survey: Sequence[Point] | None) -> Path:
    stems = evidence.stems(findings)
    anchors = {finding.reference: f"claim-{stem}" for finding, stem in zip(findings, stems, strict=True)}
    sections = [
        Section(finding, anchors, evidence.write_certificates(folder, stem, finding))
        for finding, stem in zip(findings, stems, strict=True)
    ]
    is_paper = any(finding.reference == finding.id for finding in findings)
    title = f"An exact audit of \N{LEFT DOUBLE QUOTATION MARK}{_PAPER}\N{RIGHT DOUBLE QUOTATION MARK}"
    title = title if is_paper else "An exact audit"
    authors = "The paper is by Shirali, Abebe and Hardt (ICML 2024). " * is_paper
    body = [
        tag("h1", title),
        tag("p", f"{authors}Made by lpcheck {__version__}. {tally(findings)}", class_="source"),
        *_findings(findings, anchors),
        *_regimes(survey),
        *_trust(),
        tag("h2", "Claim by claim", id="claims"),
        tag("p", _NAMES, class_="caveat") * is_paper,
        *spread(claim_section.render, sections),
    ]
    style = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        f"{tag('title', title)}{tag('style', style)}"
    )
    page = tag("html", tag("head", head) + tag("body", tag("main", "\n".join(body))), lang="en")
    write_text(path := folder / "index.html", f"<!doctype html>\n{page}\n")
    return path


def _findings(findings: Sequence[Finding], anchors: _Anchors) -> Iterator[str]:
    if conclusions := surviving(findings):
        items = (
            f"{prose(sentence)} ({_links(claims, anchors)}: {quoted(weakest(findings, claims))}.)"
            for claims, sentence in conclusions.items()
        )
        yield tag("h2", "What survives") + tag("ul", "".join(tag("li", item) for item in items))
    if refuted := [finding for finding in findings if finding.status == "refuted"]:
        yield tag("h2", "What is false, and what repairs it")
        statuses = {finding.reference: quoted(finding) for finding in findings}
        for kind, heading in _FAULTS.items():
            if faults := [_fault(f, statuses, anchors) for f in refuted if f.kind == kind]:
                yield tag("h3", heading) + tag("ul", "".join(faults))
    yield tag("h2", "What is proved, and what is not")
    rows = [
        [
            badge(finding.status, finding.label) + tag("small", text(finding.kind)),
            link(finding.reference, anchors),
            text(finding.trust or ""),
            tag("small", text(finding.domain or "")),
        ]
        for group in grouped(findings).values()
        for finding in group
    ]
    yield table(["status", "claim", "trust", "domain"], rows, "index")


def _fault(finding: Finding, statuses: Mapping[str, str], anchors: _Anchors) -> str:
    assert finding.counterexample is not None
    parts = [f"{tag('strong', text(finding.source))} ({link(finding.reference, anchors)})."]
    parts.append(prose(finding.explanation))
    if point := words(finding.counterexample.parameters):
        parts.append(f"Counterexample: {tag('code', text(point))}.")
    if finding.repair:
        status = f", which is {statuses[finding.repair]}" if finding.repair in statuses else ""
        parts.append(f"The repair is {link(finding.repair, anchors)}{status}.")
    return tag("li", " ".join(parts))


def _links(references: Sequence[str], anchors: _Anchors) -> str:
    return ", ".join(link(reference, anchors) for reference in references)


def _regimes(survey: Sequence[Point] | None) -> Iterator[str]:
    if survey:
        from .regime_section import render

        yield render(survey)


def _trust() -> Iterator[str]:
    yield tag("h2", "What one must trust", id="trust")
    yield table(["status", "meaning"], ([badge(name), text(why)] for name, why in trust.STATUSES.items()))
    yield table(["trust", "a sceptic must believe"], (list(map(text, row)) for row in trust.TRUSTS.items()))
    backings = ([tag("span", name, class_="backing"), text(why)] for name, why in trust.BACKINGS.items())
    yield table(["a step's backing", "meaning"], backings)
