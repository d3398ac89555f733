"""Command lines that reproduce a result."""

import shlex
from collections.abc import Mapping

from lpcheck.claims.domains import Point, words
from lpcheck.papers.finding import Finding


def check_command(reference: str, point: Point) -> str:
    return f"lpcheck check {shlex.quote(reference)} {words(point)}".rstrip()


def table_command(reference: str, grid: Mapping[str, str]) -> str:
    return shlex.join(["lpcheck", "table", reference, *(f"{name}={text}" for name, text in grid.items())])


def reproducing(finding: Finding) -> list[str]:
    if finding.counterexample:
        commands = [check_command(finding.reference, finding.counterexample.parameters)]
    else:
        commands = [shlex.join(["lpcheck", "prove", finding.reference])]
    return [*commands, *([table_command(finding.reference, finding.map_grid)] if finding.map_grid else [])]
