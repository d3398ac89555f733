"""One claim's part of the page."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from lpcheck.claims.result import VERDICTS, Result, nearby
from lpcheck.papers.finding import Finding
from lpcheck.prover.record import Step

from .. import derivations, evidence
from ..commands import reproducing
from ..table_text import display_rows
from . import profile
from .markup import badge, fields, image, math, prose, tag, text, text_table

_SAMPLED_ROWS = 3


class Section(NamedTuple):
    finding: Finding
    anchors: Mapping[str, str]
    """By reference, for every claim on the page."""
    certificates: Sequence[str]


def link(reference: str, anchors: Mapping[str, str]) -> str:
    name = text(reference.rpartition(":")[2])
    return tag("a", name, href=f"#{anchors[reference]}") if reference in anchors else name


def render(section: Section) -> str:
    return tag("section", "\n".join(_parts(*section)), id=section.anchors[section.finding.reference])


def _parts(finding: Finding, anchors: Mapping[str, str], certificates: Sequence[str]) -> Iterator[str]:
    yield tag("h3", f"{text(finding.id)} {badge(finding.status, finding.label)}")
    notes = [finding.source, finding.kind, "not the paper's own" if finding.is_ours else ""]
    yield tag("p", text(" \N{MIDDLE DOT} ".join(filter(None, notes))), class_="source")
    yield tag("blockquote", prose(finding.statement))
    yield fields(finding.standing)
    if facts := derivations.facts(finding):
        yield tag("h4", "Facts taken on trust") + tag("ol", "".join(_step(finding, f) for _, f in facts))
    repair = f" Repair: {link(finding.repair, anchors)}." if finding.repair else ""
    if finding.explanation or repair:
        yield tag("p", prose(finding.explanation) + repair)
    if finding.caveat:
        yield tag("p", prose(finding.caveat), class_="caveat")
    if finding.counterexample:
        yield tag("h4", "Counterexample") + _point(finding.counterexample)
    if steps := derivations.steps(finding):
        summary = f"Derivation, {len(steps)} steps" if finding.status == "proved" else "In formulas"
        yield _folded(
            summary, tag("ol", "".join(_step(finding, step) for step in steps)), finding.is_headline
        )
    yield from _scan(finding)
    for caption, header, rows in derivations.tables(finding):
        yield tag("h4", text(caption)) + text_table(header, rows)
    yield tag("pre", "\n".join(map(text, reproducing(finding))))
    if certificates:
        links = ", ".join(tag("a", text(name), href=name) for name in certificates)
        yield tag("p", f"Check with <code>lpcheck verify</code>: {links}", class_="source")


def _folded(summary: str, html: str, is_open: bool = False) -> str:
    return f"<details{' open' * is_open}>{tag('summary', text(summary))}{html}</details>"


def _point(result: Result) -> str:
    drawn = profile.drawing(result) if result.profile else ""
    return tag("div", fields(result.fields()[1:]) + drawn, class_="point")


def _step(finding: Finding, step: Step) -> str:
    formulas = [math(derivations.formula(finding, tree), block=True) for tree in step.formulas]
    shown = tag("div", "".join(tag("div", formula) for formula in formulas), class_="formulas")
    return tag("li", f"{tag('span', step.backing, class_='backing')} {prose(step.text)}{shown}")


def _scan(finding: Finding) -> Iterator[str]:
    if not finding.counts:
        return
    counts = ", ".join(f"{finding.counts[v]:,} {v}" for v in VERDICTS if finding.counts[v])
    yield tag("p", f"Scanned points: {counts}.", class_="source")
    if finding.map:
        from ..table_plot import figure

        yield tag("h4", "Tight and loose cases")
        yield image(figure(finding.map, finding.id), f"The verdicts on {finding.id} over two parameters")
        yield text_table(*display_rows(_samples(finding.map)))
    if (closest := evidence.exhibit(finding)) and not finding.counterexample:
        yield _folded("The scan's closest call", _point(closest))


def _samples(results: Sequence[Result]) -> list[Result]:
    """Of each verdict a few rows, from the smallest gap to the largest."""
    rows: list[Result] = []
    for verdict in ("violated", "tight", "loose"):
        ranked = sorted((r for r in results if r.verdict == verdict), key=lambda r: nearby(r.gap or 0))
        places = {step * (len(ranked) - 1) // (_SAMPLED_ROWS - 1) for step in range(_SAMPLED_ROWS)}
        rows += [ranked[place] for place in sorted(places) if ranked]
    return rows
