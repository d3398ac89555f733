"""Populations on which ILA wins, and the checker of their certificates."""

from fractions import Fraction as F
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lpcheck import checker
from lpcheck.ula import Population
from lpcheck.ula.model.witness import ila_wins

COUNTEREXAMPLE = ((1, F(8, 100)), (2, F(26, 100)))
quarters = st.integers(0, 4).map(lambda n: F(n, 4))


@st.composite
def settings_of_ula(draw, most_units):
    shares = sorted(draw(st.lists(quarters, min_size=1, max_size=most_units)))
    q = F(draw(st.integers(0, 3)), 4)
    return shares, draw(st.integers(1, len(shares))), q, min(draw(quarters), q)


def the_counterexample():
    units = [{0: 92, 1: 8}, {0: 74, 1: 26}]
    return Population(units, copies=[1, 2]).certificate(budget=200, price=32, delta="1/2")


def test_the_counterexample_to_theorem_4_5_plays_out():
    certificate = the_counterexample()
    assert (certificate["ila_value"], certificate["ula_value"]) == ("84", "83")
    assert (certificate["mean"], certificate["gini"]) == ("1/5", "1/5")
    assert checker.check(certificate).endswith("ILA wins")


@pytest.mark.parametrize("copies", [1, 10**9])
def test_a_witness_exists_up_to_the_loss_per_unit(copies):
    profile = tuple((count * copies, rho) for count, rho in COUNTEREXAMPLE)
    assert ila_wins(profile, 2 * copies, F(3, 19))["winner"] == "ila"
    assert ila_wins(profile, 2 * copies, F(17, 100)) is None


@settings(max_examples=400)
@given(settings_of_ula(4), st.integers(0, 16))
def test_a_witness_has_the_profile_the_budget_and_the_price(setting, sixteenths):
    shares, K, q, qp = setting
    threshold = F(sixteenths, 16)
    certificate = ila_wins(tuple((1, rho) for rho in shares), K, threshold, q, qp)
    if certificate is None:
        return
    assert checker.check(certificate).endswith("ILA wins")
    N, B, delta = (F(certificate[name]) for name in ("N", "B", "delta"))
    assert F(certificate["p"]) / B > threshold
    assert (B, F(certificate["q"]), F(certificate["qp"])) == (K * N * (1 - q), q, qp)
    assert shares == sorted(
        sum(int(group["persons"]) for group in unit["groups"] if F(group["welfare"]) > 1 - delta) / N
        for unit in certificate["units"]
        for _ in range(int(unit["copies"]))
    )


@given(settings_of_ula(2), st.integers(0, 7))
def test_where_there_is_no_witness_ila_wins_on_no_small_population(setting, price):
    shares, K, q, qp = setting
    budget = 8 * K * (1 - q)
    if ila_wins(tuple((1, rho) for rho in shares), K, price / budget, q, qp) is not None:
        return
    choices = [[{0: 8 - 8 * rho, 0.6: n, 1: 8 * rho - n} for n in range(int(8 * rho) + 1)] for rho in shares]
    for units in product(*choices):
        population = Population(units)
        ila = population.ila(budget=budget, price=price, delta=0.5)
        assert ila.value <= population.ula(budget=budget, delta=0.5, q=q, qp=qp).value


@pytest.mark.parametrize(
    "field", ["M", "N", "c", "B", "p", "delta", "q", "qp", "mean", "gini", "K", "I", "ula_value", "ila_value"]
)
def test_a_changed_number_is_rejected(field):
    certificate = the_counterexample()
    certificate[field] = str(F(certificate[field]) + 1)
    with pytest.raises(checker.Rejected):
        checker.check(certificate)


def test_a_changed_winner_or_unknown_field_is_rejected():
    for change in ({"winner": "ula"}, {"remark": "x"}, {"units": []}, {"units": [None]}):
        with pytest.raises(checker.Rejected):
            checker.check(the_counterexample() | change)


def test_ula_may_not_pass_over_a_needier_unit():
    certificate = Population([[0, 0], [0, 1]]).certificate(budget=2, delta=1)
    for unit, treats in zip(certificate["units"], (False, True), strict=True):
        for group in unit["groups"]:
            group["treated"] = group["persons"] if treats else "0"
    with pytest.raises(checker.Rejected, match="passes over"):
        checker.check(certificate | {"ula_value": "1", "winner": "ila"})


def test_a_unit_may_not_err_more_than_qp():
    erring = Population([[0, 0, 1, 1]]).certificate(budget=2, delta=1, q="1/2", qp="1/4")
    assert erring["ula_value"] == "1"
    with pytest.raises(checker.Rejected, match="more than qp N"):
        checker.check(erring | {"qp": "1/5"})
