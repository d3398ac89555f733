"""Every statement of the paper, in its order, and the one way from a name to a claim."""

from collections.abc import Iterator
from importlib import import_module

from lpcheck.api import Claim
from lpcheck.claims.references import names_a_file, split_reference
from lpcheck.exact.errors import InputError, unknown

from .loading import load_claims
from .statement import Statement

# Each has a tuple STATEMENTS. They are loaded in turn, so that finding an early claim is quick.
_MODULES = (
    "section_3",
    "lemma_4_1",
    "lemma_4_2",
    "lemma_4_2_proof",
    "theorem_4_5",
    "section_5",
    "sections_4_5_formulas",
    "theorem_6_7",
    "appendix_D",
)


def statements() -> Iterator[Statement]:
    for module in _MODULES:
        yield from import_module(f"lpcheck.ula.statements.{module}").STATEMENTS


def notation() -> dict[str, str]:
    return dict(import_module("lpcheck.ula.formulas").NOTATION)


def select(reference: str) -> list[Statement]:
    """The statement with this id, those of which it is the stem, or the claims in a user's file."""
    if names_a_file(reference):
        file, _ = split_reference(reference)
        return [Statement(source=file, file=file, claim=c, points=400) for c in load_claims(reference)]
    wanted, parts = reference.lower(), []
    for statement in statements():
        if statement.id.lower() == wanted:
            return [statement]
        if statement.id.lower()[:-1] == wanted and statement.id[-1].isalpha() and wanted[-1:].isdigit():
            parts.append(statement)
    if not parts:
        ids = (statement.id for statement in statements())
        raise unknown("claim", reference, ids, "run `lpcheck claims` for the list, or write my_file.py:name")
    return parts


def load(reference: str) -> Claim:
    """One of the paper's claims by its id, or a user's as `my_file.py:name`."""
    statement, *others = select(reference)
    if others:
        raise InputError(
            f"{reference} has several claims; name one of {', '.join(s.id for s in (statement, *others))}"
        )
    if statement.claim is None:
        why = "it is simulated" if statement.simulate else statement.unchecked.rstrip(".")
        raise InputError(
            f"{statement.id} has no parameters to check ({why}); see `lpcheck claims {statement.id}`"
        )
    return statement.claim.within(statement.ranges) if statement.ranges else statement.claim
