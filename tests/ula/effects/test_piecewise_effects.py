"""Gamma, Q and Property 1, against sympy, bisection and dense sampling."""

from fractions import Fraction as F
from itertools import pairwise
from random import Random

import pytest
import sympy

import lpcheck as lc
from lpcheck.ula.effects import PiecewiseEffect
from lpcheck.ula.effects.smooth import CubicEffect, under_noise

LINEAR = PiecewiseEffect([(0, 1), (1, 0)])
JUMP = PiecewiseEffect([(0, 1), ("1/2", "3/4"), ("1/2", "1/4"), (1, 0)])


def random_corners(random):
    """Corners on a grid of twelfths, so that jumps and flat pieces occur."""
    count = random.randint(1, 3)
    welfares = sorted(F(random.randint(1, 11), 12) for _ in range(count))
    heights = sorted((F(random.randint(0, 12), 12) for _ in range(count)), reverse=True)
    return [(F(0), F(1)), *zip(welfares, heights, strict=True), (F(1), F(0))]


def height(corners, w):
    pieces = (y + (z - y) * (w - u) / (v - u) for (u, y), (v, z) in pairwise(corners) if u <= w < v)
    return next(pieces, 0)


def area(corners, low, high):
    """The midpoint rule, which is exact between corners."""
    edges = sorted({low, high, *(w for w, _ in corners if low < w < high)})
    return sum((v - u) * height(corners, (u + v) / 2) for u, v in pairwise(edges))


@pytest.mark.parametrize("seed", range(40))
def test_gamma_and_q_match_the_midpoint_rule_and_bisection(seed):
    random = Random(seed)
    corners = random_corners(random)
    effect = PiecewiseEffect(corners)
    q, qp, gamma = F(random.randint(2, 7), 10), F(random.randint(0, 2), 10), F(random.randint(3, 12), 2)
    a, b = (1 - q - qp) / gamma, (1 - 2 * qp) / gamma
    w = (1 - b) * F(random.randint(0, 20), 20)
    assert effect(w) == height(corners, w)
    assert effect.Gamma(w, b) == area(corners, w, w + b)
    assert effect.Q(gamma * area(corners, w, w + b), q=q, qp=qp, gamma=gamma) == gamma * area(
        corners, w, w + a
    )

    target = (area(corners, F(0), b) + 2 * area(corners, 1 - b, F(1))) / 3
    low, high = F(0), 1 - b
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if area(corners, middle, middle + b) > target else (low, middle)
    value = effect.Q(gamma * target, q=q, qp=qp, gamma=gamma)
    assert gamma * area(corners, high, high + a) <= value
    assert value <= gamma * area(corners, low, low + a)


def test_q_keeps_a_square_root_exact():
    value = PiecewiseEffect.elbow("1/2", 0).Q("3/8", q="1/4", gamma=2)
    w = sympy.sqrt(2) / 4  # where 2 Gamma_(1/2)(w) = 1/2 - w^2 is 3/8
    assert sympy.simplify(lc.to_sympy(value) - (sympy.Rational(3, 8) - (w - sympy.Rational(1, 8)) ** 2)) == 0


def test_q_at_a_jump_tends_to_more_than_the_printed_limit():
    values = [JUMP.Q("1/2", q="1/2", gamma=gamma) for gamma in (2, 10, 1000)]
    assert values == [F(13, 32), F(61, 160), F(6001, 16000)]


@pytest.mark.parametrize("t", [F(5, 8), F(-1, 8)])
def test_real_units_can_lie_outside_the_domain_of_q(t):
    """The units uniform on the lowest and on the highest quarter."""
    assert t in [4 * LINEAR.Gamma(w, "1/4") - F(1, 4) for w in (0, "3/4")]
    with pytest.raises(lc.InputError, match="from 1/32 to 15/32"):
        LINEAR.Q(t, q="1/4", qp="1/4", gamma=4)


def test_property_1_matches_dense_sampling():
    random, answers = Random(0), set()
    for _ in range(150):
        corners = random_corners(random)
        a, b = sorted(F(random.randint(1, 6), 12) for _ in range(2))
        w_c = F(random.randint(0, 6), 12)
        grid = {F(i, 24) - shift for i in range(13) for shift in (0, F(1, 10**6))}
        falls = [
            [height(corners, w) - height(corners, w + width) for width in (a, b)]
            for w in sorted(grid)
            if 0 <= w <= w_c
        ]
        expected = all(far for _, far in falls) and all(x / y >= u / v for (x, y), (u, v) in pairwise(falls))
        assert PiecewiseEffect(corners).has_property_1(w_c, a, b) == expected, (corners, w_c, a, b)
        answers.add(expected)
    assert answers == {True, False}


def test_the_elbow_has_property_1_exactly_up_to_its_w_c():
    elbow = PiecewiseEffect.elbow("1/2", "1/10")
    assert elbow.has_property_1("3/8", "1/8", "1/4")
    assert not elbow.has_property_1(F(3, 8) + F(1, 10**20), "1/8", "1/4")


def test_example_6_6_needs_its_formula_continued_past_welfare_1():
    corners = PiecewiseEffect.elbow("1/4", "1/3").corners
    falls = [
        [height(corners, w) - height(corners, w + x) for x in (F(1, 4), F(3, 4))] for w in (F(1, 4), F(1, 2))
    ]
    assert [near / far for near, far in falls] == [F(1, 5), F(1, 4)]
    result = lc.load("example-6.6").check(delta="1/4", l="1/3", a="1/4", b="3/4", w="1/4", later="1/2")
    assert (result.verdict, result.optimum, result.bound) == ("loose", F(1, 5), F(1, 7))


def test_the_cubic_effect_and_the_noise_integrals_match_sympy():
    w = sympy.Symbol("w")
    cubic = CubicEffect(F(1, 3), F(2), F(1))
    assert sympy.expand(cubic(w).diff(w) - cubic.derivative(w)) == 0
    assert cubic(F(1)) == 0
    assert cubic(w).diff(w, 3) > 0
    assert all(cubic(w).diff(w, 2).subs(w, end) <= 0 for end in (0, 1))

    effect, cutoff, eps = CubicEffect(F(1, 3), F(2)), F(2, 5), F(1, 10)
    chance = (cutoff + eps - w) / (2 * eps)
    expected = [
        sympy.integrate(f, (w, F(1, 7), cutoff - eps))
        + sympy.integrate(f * chance, (w, cutoff - eps, cutoff + eps))
        for f in (sympy.S.One, effect(w))
    ]
    assert list(under_noise(effect, (F(1, 7), F(9, 10)), cutoff, eps)) == expected


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PiecewiseEffect([]), "start at welfare 0"),
        (lambda: PiecewiseEffect([1, 0]), "not pairs"),
        (lambda: PiecewiseEffect([(0, 1), (1, "1/2")]), "end at the corner"),
        (lambda: PiecewiseEffect([(0, "1/2"), ("1/2", 1), (1, 0)]), "out of order"),
        (lambda: PiecewiseEffect.elbow("1/2", 2), "slope is 2"),
        (lambda: LINEAR(2), "w is 2"),
        (lambda: LINEAR.Gamma("3/4", "1/2"), "smaller w or a"),
        (lambda: LINEAR.Q("1/2", q="1/4", gamma="1/2"), "gamma >= 1 - 2 qp"),
        (lambda: LINEAR.Q("1/2", q="1/4", qp="1/2", gamma=2), "at most q"),
        (lambda: LINEAR.has_property_1("1/2", "1/2", "1/4"), "a <= b"),
    ],
)
def test_bad_input_names_its_fix(call, message):
    with pytest.raises(lc.InputError, match=message):
        call()
