import functools
import math
from fractions import Fraction as F

import cvxpy as cp
import pytest
import sympy

import lpcheck as lc

TINY = F(1, 10**30)


def at_most(cap):
    x = cp.Variable(name="x")
    return lc.optimum(cp.Problem(cp.Maximize(x), [x <= cap]))


def judged(function, **point):
    return lc.claim(**{name: lc.rationals(-10, 10) for name in point})(function).check(**point)


@pytest.mark.parametrize(
    ("compare", "verdicts"),
    [
        (lambda x, b: x <= b, ("violated", "tight", "loose")),
        (lambda x, b: b >= x, ("violated", "tight", "loose")),
        (lambda x, b: x < b, ("violated", "violated", "loose")),
        (lambda x, b: x >= b, ("loose", "tight", "violated")),
        (lambda x, b: x > b, ("loose", "violated", "violated")),
        (lambda x, b: x == b, ("violated", "tight", "violated")),
    ],
)
def test_each_relation_at_a_hair_from_its_bound(compare, verdicts):
    for shift, verdict in zip((-TINY, 0, TINY), verdicts, strict=True):
        result = judged(lambda b: compare(at_most(F(1, 3)), b), b=F(1, 3) + shift)
        assert (result.verdict, result.optimum) == (verdict, F(1, 3))
        assert result.gap == (abs(shift) if verdict == "loose" else -abs(shift))
        assert verdict in lc.verify(result.certificate)


def test_a_parameter_that_no_double_holds_stays_exact():
    assert judged(lambda cap: at_most(cap) <= cap, cap=F(1, 10) + TINY).verdict == "tight"
    assert judged(lambda cap: at_most(cap) <= F(1, 10), cap=F(1, 10) + TINY).verdict == "violated"


def test_rounding_never_gives_a_verdict():
    result = judged(lambda cap: at_most(cap) <= math.sin(cap), cap=F(1, 10) + TINY)
    assert (result.verdict, result.certificate) == ("undecided", None)
    assert "math.sin" in result.reason


@pytest.mark.parametrize("bound", [1 - 1 / sympy.E, 1 - lc.exp(-1)])
def test_an_irrational_bound_is_compared_past_a_doubles_digits(bound):
    below = F(6321205588285576784044762298385, 10**31)
    assert judged(lambda cap: at_most(cap) <= bound, cap=below).verdict == "loose"
    assert judged(lambda cap: at_most(cap) <= bound, cap=below + F(1, 10**31)).verdict == "violated"


def test_a_root_that_is_rational_is_tight():
    assert judged(lambda cap: at_most(cap) <= sympy.sqrt(cap * cap), cap=F(2, 3)).verdict == "tight"
    assert judged(lambda: at_most(1) == (sympy.sqrt(2) + 1) * (sympy.sqrt(2) - 1)).verdict == "tight"


def test_the_worst_of_several_comparisons_counts():
    result = judged(lambda: [at_most(1) <= 2, at_most(1) / at_most(3) >= F(1, 2), at_most(1) == 1])
    assert (result.verdict, result.optimum) == ("violated", F(1, 3))
    assert len(result.certificate["optima"]) == 2


def test_infeasible_and_unbounded_programs():
    x = cp.Variable()
    empty = judged(lambda: lc.optimum(cp.Problem(cp.Maximize(x), [x <= 0, x >= 1])) <= 0)
    assert empty.verdict == empty.certificate["status"] == "infeasible"
    endless = judged(lambda: lc.optimum(cp.Problem(cp.Maximize(x))) <= 10**9)
    assert (endless.verdict, endless.optimum) == ("violated", math.inf)
    assert judged(lambda: lc.optimum(cp.Problem(cp.Minimize(x))) <= 0).verdict == "loose"


def test_a_failed_hypothesis_is_quoted_and_cannot_be_swallowed():
    def function(cap):
        try:
            lc.assume(cap < 1)
        except BaseException:
            return at_most(1) <= 0
        return at_most(cap) <= 1

    result = judged(function, cap=2)
    assert (result.verdict, result.reason) == ("not-applicable", "hypothesis fails: lc.assume(cap < 1)")


def test_an_error_names_the_point_and_the_users_line():
    def function(cap):
        return at_most(1) <= 1 / cap

    with pytest.raises(
        lc.InputError, match=r"cap=0: ZeroDivisionError.*test_verdicts.py, line \d+: return at_most"
    ):
        judged(function, cap=0)


@pytest.mark.parametrize("returned", [True, False, None, [], F(1)])
def test_a_claim_must_return_a_comparison(returned):
    with pytest.raises(lc.InputError, match="return a comparison"):
        judged(lambda: returned)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: lc.integers(3, 2), "empty"),
        (lambda: lc.rationals(1, 1, open_high=True), "empty"),
        (lambda: lc.integers(0, "1/2"), "whole numbers"),
        (lambda: lc.claim(lambda n: n), "needs its domains"),
        (lambda: lc.claim(n=range(3)), "use lc.integers"),
        (lambda: lc.claim(k=lc.integers(1, "n"), n=lc.integers(1)), "declare n before k"),
        (lambda: lc.claim(n=lc.integers(1))(lambda m: m), "differ"),
        (lambda: lc.assume(True), "only inside a claim"),
    ],
)
def test_a_badly_declared_claim(make, message):
    with pytest.raises(lc.InputError, match=message):
        make()


def test_a_notebook_shows_a_users_text_as_text():
    @lc.claim("<b>id</b>", n=lc.integers(1, 2))
    def marked(n):
        """<script>alert(1)</script>"""
        lc.note("<i>", "<img src=x>")
        return at_most(n) <= 1

    shown = [x._repr_html_() for x in (marked, marked.check(n=1), marked.search())]
    for page in (*shown, marked.prove()._repr_markdown_()):
        assert "&lt;b&gt;id" in page
        assert not any(tag in page for tag in ("<b>", "<script", "<img", "<i>"))


@pytest.mark.parametrize("arguments", [(True, False), ([True, False],), (iter([False]),), (-2,), ("n > 2",)])
def test_a_hypothesis_that_would_always_pass_is_refused(arguments):
    with pytest.raises(lc.InputError, match=r"one (condition|comparison)"):
        judged(lambda: lc.assume(*arguments) or at_most(1) <= 0)


def test_an_error_in_a_note_or_under_a_decorator_is_the_claims():
    with pytest.raises(lc.InputError, match="ZeroDivisionError"):
        judged(lambda: lc.note("x", lambda: 1 / 0) or at_most(1) <= 1)
    with pytest.raises(lc.InputError, match=r"ZeroDivisionError.*line"):
        judged(functools.cache(lambda: 1 / 0))


def test_a_certificate_must_compare_the_claims_own_values_and_nothing_else():
    claim = lc.claim()(lambda: at_most(1) <= lc.sqrt(F(1, 2)))
    certificate = claim.check().certificate
    assert "violated" in lc.verify(certificate, claim=claim)
    blurred = ["max", "0", ["min", "9/10", ["*", ["exp", "9000"], ["-", ["pi"], ["pi"]]]]]
    for change in ({"right": blurred}, {"right": ["sqrt", "1/3"]}, {"optima": certificate["optima"] * 2}):
        with pytest.raises(lc.Rejected):
            lc.verify(certificate | change, claim=claim)
