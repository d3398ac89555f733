"""The list of statements, before any is checked."""

from collections.abc import Sequence
from typing import Any

from lpcheck.exact.text import columns, paragraphs
from lpcheck.papers.statement import Statement


def as_json(statement: Statement) -> dict[str, Any]:
    domains = statement.claim.domains if statement.claim else {}
    return {
        "id": statement.id,
        "source": statement.source,
        "statement": statement.statement,
        "checked": _how(statement),
        "reason": statement.unchecked or None,
        "caveat": statement.caveat or None,
        "parameters": {
            name: {"type": "integer" if domain.whole else "rational", "domain": domain.describe(name)}
            for name, domain in domains.items()
        },
    }


def listing(statements: Sequence[Statement]) -> str:
    rows = [(s.id, _how(s), f"{s.source}. {s.unchecked}" if s.unchecked else s.source) for s in statements]
    table = columns([("claim", "checked", "source"), *rows])
    return f"{table}\n\n`lpcheck claims CLAIM` shows one in full; `lpcheck audit` gives each its status."


def details(statement: Statement) -> str:
    claim = statement.claim
    name, *rest = claim.fields() if claim else [("claim", statement.id), ("statement", statement.statement)]
    notes = [("not checked", statement.unchecked), ("caveat", statement.caveat)]
    return paragraphs([name, ("source", statement.source), *rest, *notes])


def _how(statement: Statement) -> str:
    return "exactly" if statement.claim else "by simulation" if statement.simulate else "no"
