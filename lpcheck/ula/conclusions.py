"""What survives of the paper's conclusion. A sentence is said only if an audit proves all it rests on."""

from collections.abc import Sequence

from lpcheck.papers.finding import Finding
from lpcheck.prover.record import TRUSTS

_CONCLUSIONS = {
    ("theorem-4.5a", "theorem-4.5b"): "The paper's main message stands. Where inequality between units is "
    "medium or high, and the budget is within the printed limits, allocating by unit (ULA) beats allocating "
    "by prediction (ILA) on every profile, as soon as prediction takes more than q'/(1 - q) of the budget.",
    ("theorem-4.5c-repaired",): "At any inequality, a ULA that treats whole units (q = q' = 0) still wins "
    "above a threshold on the price of prediction. It is the printed q_c for budgets with u >= 0, and "
    "Scarf's bound for larger ones.",
    ("lemma-5.1", "theorem-5.4a", "theorem-5.4b"): "The conditions under which ILA does not dominate ULA "
    "hold as printed.",
    ("corollary-4.4", "corollary-5.3", "theorem-E.2"): "The results for sublinear budgets hold in their "
    "stated asymptotic sense.",
    ("theorem-6.2", "theorem-6.7b", "theorem-6.7a-repaired"): "With heterogeneous effects, the bound on ILA "
    "holds as printed. So does the second bullet of Theorem 6.7, and the first once its lost hypothesis is "
    "back.",
}


def surviving(findings: Sequence[Finding]) -> dict[tuple[str, ...], str]:
    proved = {finding.reference for finding in findings if finding.status == "proved"}
    return {claims: sentence for claims, sentence in _CONCLUSIONS.items() if proved.issuperset(claims)}


def weakest(findings: Sequence[Finding], claims: Sequence[str]) -> Finding:
    """Of the proved claims behind a sentence, the one that asks for the most trust."""
    behind = (finding for finding in findings if finding.reference in claims)
    return max(behind, key=lambda finding: TRUSTS.index(finding.trust or "cited"))
