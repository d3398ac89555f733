"""Handing a certificate to the checker for its kind."""

from . import comparison, loss, lp, population, real_lp, tree
from .errors import Unreadable
from .fields import choice
from .proof import cases
from .proof.rules import Solver

FORMAT = 1

_CHECKERS = {
    "lp": lp.check,
    "loss": loss.check,
    "population": population.check,
    "tree": tree.check,
    "real-lp": real_lp.check,
}


def check(certificate: object, solver: Solver | None = None) -> str:
    """The sentence that the certificate establishes. Raises `Rejected` if it establishes nothing.

    Without a `solver`, a proof with a step that rests on one is rejected.
    """
    if not isinstance(certificate, dict) or "format" not in certificate:
        raise Unreadable('it has no "format" field, so it is not an lpcheck certificate')
    version = certificate["format"]
    if type(version) is not int:
        raise Unreadable(f'its "format" must be an integer, such as {FORMAT}')
    if version != FORMAT:
        raise Unreadable(
            f"this release reads certificate format {FORMAT} only; a later format needs an upgrade"
        )
    kind = choice(certificate.get("kind"), "kind", [*_CHECKERS, "comparison", "proof"])
    if kind == "comparison":
        return comparison.check(certificate, check)
    if kind == "proof":
        return cases.check(certificate, check, solver)
    return _CHECKERS[kind](certificate)
