"""Identities, defined symbols, floors and remembered lemmas in a written proof."""

from math import floor

import pytest

import lpcheck as lc


def mean_above_root(identity):
    @lc.claim(a=lc.rationals(0), b=lc.rationals(0, open_low=True))
    def claim(a, b):
        return lc.quantity(a**2 / b + b) >= 2 * a

    @claim.proof
    def _(proof, a, b):
        slack = a**2 / b + b - 2 * a
        proof.show(a**2 / b + b >= 2 * a, given=[a >= 0, b > 0], by=identity(a, b, slack))

    return claim.prove(seconds=300)


def test_an_identity_proves_an_inequality_and_is_shown():
    found = mean_above_root(lambda a, b, slack: b * slack == (a - b) ** 2)
    assert (found.status, found.trust) == ("proved", "checker")
    assert "= (a - b)^2" in repr(found) and lc.verify(found.certificate)


@pytest.mark.parametrize(
    ("identity", "reason"),
    [
        (lambda a, b, slack: b * slack == (a + b) ** 2, "sides of the identity differ"),
        (lambda a, b, slack: b * slack == a * (a - 2 * b) + b**2, "needs a*(a - 2*b) >= 0"),
        (lambda a, b, slack: a * b * slack == a * (a - b) ** 2, "needs a > 0"),
        (lambda a, b, slack: b * b == b**2, "no factor on the left"),
    ],
)
def test_a_wrong_identity_is_answered_with_its_flaw(identity, reason):
    found = mean_above_root(identity)
    assert found.status == "undecided" and reason in found.reason


def test_a_defined_symbol_equals_its_value():
    @lc.claim(a=lc.rationals(1))
    def claim(a):
        return lc.quantity(a**2) >= a

    @claim.proof
    def _(proof, a):
        d = proof.symbol("d", a - 1)
        proof.show(a**2 - a == d**2 + d)

    assert claim.prove(seconds=300).trust == "checker"


def test_a_floor_is_read_on_symbols():
    @lc.claim(a=lc.rationals(-3, 3))
    def halves(a):
        return lc.quantity(floor(2 * a)) >= 2 * floor(a)

    @lc.claim(n=lc.integers(0))
    def far_out(n):
        return lc.quantity(n // 10**20) <= 0

    found = halves.prove(seconds=300)
    assert found.trust == "checker" and "lfloor" in found._repr_markdown_()
    assert far_out.prove(seconds=300).status == "refuted"


def test_a_floor_may_stand_in_a_derived_formula():
    @lc.claim(a=lc.rationals(0))
    def whole_part(a):
        lp = lc.Program()
        return lc.optimum(lp.maximize(lp.variable("x", high=floor(a)))) <= a

    assert "optimum = floor(a)" in repr(whole_part.derive(seconds=300))
    assert str(lc.to_sympy(floor(lc.Quantity(("symbol", "a"))))) == "floor(a)"


def test_a_lemma_is_proved_once_unless_its_statement_changes():
    attempts, least = [], [0]

    @lc.claim(a=lc.rationals(-1, 1))
    def lemma(a):
        return lc.quantity(a**2) >= least[0]

    @lemma.proof
    def _(proof, a):
        attempts.append(a)

    @lc.claim(a=lc.rationals(-1, 1))
    def claim(a):
        return lc.quantity(a**2) >= -2

    @claim.proof
    def _(proof, a):
        proof.use(lemma, a=a)

    assert [claim.prove(seconds=300).trust for _ in range(2)] == ["checker"] * 2 and len(attempts) == 1
    least[0] = 1
    assert "lemma is not proved" in claim.prove(seconds=300).reason
