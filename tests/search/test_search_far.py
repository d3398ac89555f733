"""Searches go far beyond the first values of a parameter, and stop before a point becomes ruinous."""

from fractions import Fraction as F

import cvxpy as cp
import pytest

import lpcheck as lc

SIZE = lc.integers(1)


def search(claim, ranges=None, points=200):
    return claim.search(ranges, seconds=None, points=points)


def at_most(limit, value, hypothesis=True):
    lc.assume(hypothesis)
    return lc.quantity(value) <= limit


def reach(outcome, name):
    return tuple(map(F, outcome.to_json()["scanned"][name]))


@pytest.mark.parametrize(
    ("domains", "function", "simplest"),
    [
        ({"n": SIZE}, lambda n: at_most(987_654_321_012, n), [987_654_321_013]),
        ({"s": lc.rationals(1)}, lambda s: at_most(777, s), [778]),
        ({"a": SIZE, "b": SIZE}, lambda a, b: at_most(5000, min(a, b)), [5001, 5001]),
        ({"M": SIZE, "K": lc.integers(1, "M")}, lambda M, K: at_most(5000, min(K, M - K)), [10002, 5001]),
        ({"x": lc.rationals(0, 1, open_low=True)}, lambda x: at_most(10**9, 1 / x), [F(1, 10**9 + 1)]),
        (
            {"x": lc.rationals(0, 1, open_high=True)},
            lambda x: at_most(1 - F(1, 10**7), x),
            [1 - F(1, 10**7 + 1)],
        ),
        ({"n": SIZE, "k": SIZE}, lambda n, k: at_most(3000, k, k * k <= n), [3001**2, 3001]),
        ({"n": SIZE}, lambda n: at_most(10**6, n, n >= 5000), [10**6 + 1]),
        ({"n": SIZE}, lambda n: at_most(0, int(30_000 < n < 45_000)), [30_001]),
        (
            {"n": lc.integers(-(10**15), 10**15)},
            lambda n: at_most(0, int(-(10**7) < n < -(10**5))),
            [-100_001],
        ),
    ],
    ids=["alone", "rational", "jointly", "nested", "open-low", "open-high", "edge", "late", "window", "huge"],
)
def test_a_far_violation_is_found_and_shrunk(domains, function, simplest):
    assert list(search(lc.claim(**domains)(function)).parameters.values()) == simplest


def test_a_fault_only_on_the_edge_of_a_hypothesis():
    @lc.claim(n=SIZE, k=lc.integers(1, "n"))
    def planted(n, k):
        return at_most(0, int(n > 10**5 and 3 * (k + 1) > n), 3 * k <= n)

    assert search(planted).parameters == {"n": 100_001, "k": 33_333}


def test_prove_and_assert_holds_go_far_out():
    @lc.claim(m=SIZE)
    def capped(m):
        x = cp.Variable(nonneg=True)
        return lc.optimum(cp.Problem(cp.Maximize(x), [(300 - m) * x <= 1])) <= 1

    assert capped.prove().counterexample.parameters == {"m": 300}
    with pytest.raises(AssertionError, match="m=300"):
        lc.assert_holds(capped, points=20)


def test_a_given_range_and_a_default_are_kept():
    claim = lc.claim(n=SIZE, k=lc.integers(1, default=3))(lambda n, k: at_most(10**6 + 3, n + k))
    outcome = search(claim, {"n": (1, 10**6)})
    assert (outcome.verdict, reach(outcome, "n"), reach(outcome, "k")) == ("none-found", (1, 10**6), (3, 3))


def filled(n):
    x = cp.Variable(n)
    return lc.optimum(cp.Problem(cp.Maximize(cp.sum(x)), [x <= 1]))


@pytest.mark.parametrize("domain", [SIZE, lc.integers(1, 10**9)], ids=["endless", "huge"])
@pytest.mark.parametrize(
    "value", [filled, lambda n: 2**n, lambda n: sum(k % 2 for k in range(n))], ids=["lp", "bits", "loop"]
)
def test_growth_stops_before_it_is_ruinous_and_at_the_same_place(domain, value):
    claim = lc.claim(n=domain)(lambda n: lc.quantity(value(n)) >= 0)
    outcome = search(claim, points=20)
    assert 101 < reach(outcome, "n")[1] <= 10**6
    assert "going further in n costs too much" in outcome.coverage
    assert outcome.to_json() == search(claim, points=20).to_json()


def test_a_sudden_long_loop_is_cut_short():
    claim = lc.claim(n=SIZE)(lambda n: at_most(0, sum(0 for _ in range(10**12 * (n > 1000)))))
    assert reach(search(claim, points=20), "n") == (1, 1000)


@pytest.mark.parametrize("error", [MemoryError, OverflowError, lc.InputError])
def test_an_error_far_out_is_reported_and_one_nearby_is_raised(error):
    def limited(limit):
        @lc.claim(n=SIZE)
        def claim(n):
            if n > limit:
                raise error("too large")
            return at_most(n, n)

        return claim

    outcome = search(limited(10**6), points=20)
    assert reach(outcome, "n") == (1, 10**6) and "too large" in outcome.coverage
    lc.assert_holds(limited(10**6), points=20)
    with pytest.raises(lc.InputError, match="too large"):
        search(limited(5))


def test_the_coverage_counts_the_points_without_a_verdict():
    @lc.claim(m=lc.integers(1, 9))
    def limited(m):
        x = cp.Variable()
        return lc.optimum(cp.Problem(cp.Maximize(x), [x >= m, x <= 3])) >= m

    outcome = search(limited)
    assert outcome.coverage == "3 points judged in m=1..3; 0 undecided, 6 infeasible"
    assert outcome.coverage in repr(outcome) and outcome.to_json()["coverage"] == outcome.coverage


def test_an_endless_domain_is_never_called_checked():
    outcome = search(lc.claim(n=SIZE)(lambda n: at_most(n, n)))
    assert "n=1..10^12" in outcome.coverage and "not a proof" in repr(outcome)
