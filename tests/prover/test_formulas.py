"""Derived formulas, against the exact solver at points."""

import random
from fractions import Fraction
from itertools import product

import pytest
import sympy

import lpcheck as lc
from lpcheck.exact.model import Column, LinearProgram, Row
from lpcheck.exact.solver import solve_program
from lpcheck.prover.formulas import formula_of
from lpcheck.ula import LossProgram
from lpcheck.ula.loss_formulas import loss_subject


def pieces_of(formula):
    """As a script reads them."""
    return [
        (piece["status"], sympy.sympify(piece["where"]), sympy.sympify(piece.get("value")))
        for piece in formula.to_json()["pieces"]
    ]


def answers(pieces, point):
    """What the pieces that apply say."""
    at = {sympy.Symbol(name): sympy.Rational(value) for name, value in point.items()}
    return {
        (status, None if value is None else Fraction(str(value.xreplace(at))))
        for status, where, value in pieces
        if where is True or where.xreplace(at)
    }


def on_borders(pieces, point):
    """The rational points of each border that differ from this point in one parameter."""
    relations = {r for _, where, _ in pieces if where is not True for r in where.atoms(sympy.Rel)}
    for relation, name in product(sorted(relations, key=str), point):
        others = {sympy.Symbol(key): sympy.Rational(value) for key, value in point.items() if key != name}
        top = sympy.together(relation.lhs - relation.rhs).as_numer_denom()[0].xreplace(others)
        for root in sympy.Poly(top, sympy.Symbol(name)).ground_roots() if top.free_symbols else ():
            yield point | {name: Fraction(str(root))}


def random_program(seed, names):
    """Its claim, and its answer at a point. Small whole numbers and repeated rows make it degenerate."""
    draw = random.Random(seed)
    width, sense = draw.randint(2, 3), draw.choice(("min", "max"))

    def entry():
        slopes = {name: draw.choice((-1, 1, 2)) for name in names if draw.random() < 0.4 / len(names)}
        return draw.choice((-1, 0, 1, 1, 2, 2)), slopes

    costs, *rows = [[entry() for _ in range(width + 1)] for _ in range(draw.randint(3, 5))]
    rows += rows[:1] * draw.randint(0, 1)
    equations = [draw.random() < 0.1 for _ in rows]
    lows = [draw.choice((0, 0, 0, None)) for _ in range(width)]

    def at(entries, point):
        return [start + sum(slope * point[name] for name, slope in slopes.items()) for start, slopes in entries]

    def compared(point):
        lp = lc.Program()
        x = [lp.variable(f"x{j}", low=low) for j, low in enumerate(lows)]
        for row, is_equation in zip(rows, equations, strict=True):
            *weights, end = at(row, point)
            total = sum(weight * variable for weight, variable in zip(weights, x, strict=True))
            lp.require(total == end if is_equation else total <= end)
        objective = sum(weight * variable for weight, variable in zip(at(costs, point), x, strict=False))
        return lc.optimum(lp.maximize(objective) if sense == "max" else lp.minimize(objective)) <= 0

    def answer(point):
        def vector(entries):
            return {j: Fraction(value) for j, value in enumerate(at(entries, point)[:width]) if value}

        columns = [Column(f"x{j}", low if low is None else Fraction(low)) for j, low in enumerate(lows)]
        ends = [Fraction(at(row, point)[-1]) for row in rows]
        stated = [
            Row(f"r{i}", vector(row), ends[i] if equations[i] else None, ends[i]) for i, row in enumerate(rows)
        ]
        solution = solve_program(LinearProgram(sense, columns, stated, vector(costs)))
        return solution.status, solution.value

    def in_one(s):
        return compared({"s": s})

    def in_two(s, t):
        return compared({"s": s, "t": t})

    domains = dict.fromkeys(names, lc.rationals(-3, 3))
    return lc.claim(**domains)(in_one if len(names) == 1 else in_two), answer


def compare_at_random(seed, names, seconds=None):
    claim, answer = random_program(seed, names)
    formula, draw = claim.derive(seconds=seconds), random.Random(seed)
    assert formula.complete, formula.reason
    pieces = pieces_of(formula)
    points = [{name: Fraction(draw.randint(-3 * n, 3 * n), n) for name in names} for n in (1, 1, 2, 7, 97)]
    points += [border for point in points[1:4:2] for border in on_borders(pieces, point)]
    points += [corner for point in points[5:8] for corner in on_borders(pieces, point)]
    for point in {str(point): point for point in points}.values():
        if all(abs(value) <= 3 for value in point.values()):
            assert answers(pieces, point) == {answer(point)}, point
    return formula


@pytest.mark.parametrize(("seed", "names"), [*product(range(8), ["s"]), *product(range(8, 11), ["st"])])
def test_a_random_formula_is_the_optimum_inside_its_regions_and_on_their_borders(seed, names):
    assert compare_at_random(seed, names).trust == "checker"
