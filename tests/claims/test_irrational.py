"""Verdicts at points where the program has irrational numbers."""

import json
import random
from copy import deepcopy
from fractions import Fraction

import cvxpy as cp
import pytest

import lpcheck as lc
from lpcheck import checker
from lpcheck.checker import reals
from lpcheck.checker.proof import numbers
from lpcheck.checker.proof.syntax import parse


def mechanism(n, alpha):
    x = cp.Variable((n + 1, n + 1), nonneg=True, name="x")
    rows = [cp.sum(x, axis=1) == 1, alpha * x[1:] <= x[:-1], alpha * x[:-1] <= x[1:]]
    return cp.Problem(cp.Maximize(cp.trace(x) / (n + 1)), rows)


@lc.claim(n=lc.integers(1), eps=lc.rationals(0, 3), lead=lc.rationals(-1, 1, default=0))
def geometric(n, eps, lead):
    formula = (2 * lc.exp(eps) + (n - 1) * (lc.exp(eps) - 1)) / ((n + 1) * (1 + lc.exp(eps)))
    return lc.optimum(lambda: mechanism(n, lc.exp(-eps))) <= formula + lead


@lc.claim(low=lc.rationals(0, 3), slope=lc.rationals(0, 3))
def window(low, slope):
    lp = lc.Program()
    x = lp.variable("x", low=low * lc.sqrt(2))
    lp.require((slope * lc.sqrt(3) - lc.sqrt(12)) * x <= lc.sqrt(6))
    return lc.optimum(lp.maximize(x)) <= lc.sqrt(2)


def sign(text):
    return numbers.sign(parse(text.replace("pi", "pi()"), (), {}))


@pytest.mark.parametrize(
    ("lead", "verdict"), [(0, "tight"), (Fraction(1, 10**60), "loose"), (Fraction(-1, 10**60), "violated")]
)
def test_the_verdict_is_exact_and_its_certificate_is_tied_to_the_claim(lead, verdict):
    result = geometric.check(n=1, eps="1/2", lead=lead)
    assert result.verdict == verdict
    sentence = lc.verify(json.loads(json.dumps(result.certificate)), claim=geometric, seconds=20)
    assert "meets its hypotheses" in sentence
    assert "not checked" not in sentence


def test_roots_that_cancel_and_every_status():
    points = [(0, 3), (1, 3), (2, 3), (0, 2), (0, 1)]
    results = [window.check(low=low, slope=slope) for low, slope in points]
    assert [result.verdict for result in results] == ["tight", "tight", "infeasible", "violated", "violated"]
    assert results[3].optimum == float("inf")
    for result in results:
        assert lc.verify(result.certificate)


@pytest.mark.parametrize("kind", ["integer", "boolean", "pos", "non-convex"])
def test_what_is_no_linear_program_is_not_relaxed_to_one(kind):
    @lc.claim()
    def relaxed():
        x = cp.Variable(**({} if kind == "non-convex" else {kind: True}))
        rows = [lc.sqrt(2) * x <= 1, x >= -1]
        return lc.optimum(cp.Problem(cp.Maximize(cp.abs(x) if kind == "non-convex" else x), rows)) <= 0.5

    assert relaxed.check().verdict == "undecided"


def test_search_and_table():
    assert geometric.search({"n": 1, "lead": "-1/100"}, seconds=None, points=5).verdict == "violated"
    assert {row.verdict for row in lc.table(geometric, n=1, eps="0..2:1")} == {"tight"}


def test_the_optimum_is_that_of_a_rational_program_nearby():
    draw = random.Random(5)
    for _ in range(8):
        rows = [[(draw.randint(-2, 3), draw.randint(-1, 1)) for _ in range(4)] for _ in range(5)]

        def solved(root, rows=rows):
            lp = lc.Program()
            x = [lp.variable(name, low=-5) for name in "xyz"]
            forms = [sum((a + b * root) * v for (a, b), v in zip(row, [*x, 1], strict=True)) for row in rows]
            for form in forms[1:]:
                lp.require(form <= 2)
            return lc.solve(lp.maximize(forms[0]))

        exact, near = solved(lc.log(3)), solved(lc.log(3).midpoint())
        assert exact.status == near.status
        if near.value is not None:
            assert abs(reals.enclose(exact.expression or exact.value)[0] - near.value) < Fraction(1, 10**15)


@pytest.mark.parametrize(
    ("point", "path", "text"),
    [
        ((0, 3), ["value"], "sqrt(2) + 1/10^50"),
        ((0, 3), ["point", "x"], "sqrt(2) + 1/10^50"),
        ((0, 3), ["weights", "row"], "-1/sqrt(3)"),
        ((0, 3), ["weights", "x >= 0"], "log(-1) - log(-1)"),
        ((0, 3), ["problem", "sense"], "min"),
        ((0, 3), ["problem", "rows", "row", "constant"], "sqrt(7)"),
        ((2, 3), ["problem", "rows", "row", "constant"], "2*sqrt(6)"),
        ((0, 2), ["ray", "x"], "0"),
        ((0, 2), ["problem", "rows", "row", "coefficients", "x"], "-1/10^50"),
    ],
)
def test_a_nearly_right_certificate_is_rejected(point, path, text):
    certificate = window.check(low=point[0], slope=point[1]).solutions[0].certificate
    place = changed = deepcopy(certificate)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = text
    assert checker.check(certificate)
    with pytest.raises(checker.Rejected):
        checker.check(changed)


def test_algebra_shows_a_zero():
    for text in (
        "sqrt(2)*sqrt(3) - sqrt(6)",
        "sqrt(3 + 2*sqrt(2)) - 1 - 2^(1/2)",
        "exp(-1/2)^2*exp(1) - 1",
        "max(pi, 3)/(1 + pi) + 1/(1 + pi) - 1",
    ):
        assert sign(text) == 0
        assert (sign(f"{text} + 1/10^200"), sign(f"{text} - 1/10^200")) == (1, -1)


@pytest.mark.parametrize(
    "text",
    [
        "log(-1) - log(-1)",
        "0/(pi - pi)",
        "sqrt(1 - pi)^2 + pi - 1",
        "(-2)^pi - (-2)^pi",
        "0*(pi - pi)^(-pi)",
        "sqrt(2)*sqrt(3) - sqrt(6) + 1/10^2000",
        "(sqrt(2) + sqrt(8)/2)/10^2000 + pi - pi",
    ],
)
def test_what_is_undefined_or_merely_small_is_not_zero(text):
    with pytest.raises(reals.Unresolved):
        sign(text)


@pytest.mark.parametrize(
    ("value", "stated"),
    [("2^3^2", "(2^3)^2."), (f"5{' ' * 200}- sqrt(2)", "5 - sqrt(2)."), ("1" * 250, "1 (250 characters).")],
)
def test_the_sentence_states_the_value_that_was_checked(value, stated):
    objective = {"coefficients": {}, "constant": value}
    certificate = {"format": 1, "kind": "real-lp", "status": "optimal", "value": value}
    certificate["problem"] = {"sense": "max", "columns": [], "objective": objective, "rows": {}}
    assert checker.check(certificate | {"point": {}, "weights": {}}).endswith(stated)
