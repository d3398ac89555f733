"""For each rule: a true statement is proved, and a false one with all but the same proof is rejected."""

import itertools
import random
import re
from fractions import Fraction as F
from pathlib import Path

import mpmath
import pytest

from lpcheck import checker
from lpcheck.checker.proof import rules
from lpcheck.checker.proof.facts import Facts
from lpcheck.checker.proof.forms import Blocked
from lpcheck.checker.proof.laws import LAWS
from lpcheck.checker.proof.syntax import parse, write
from lpcheck.checker.proof.terms import RELATIONS


def theorem(conclusion, *steps, given=(), programs=(), feasibility="proved", defined=None):
    return {
        "parameters": {"a": "real", "b": "real", "n": "integer"},
        "hypotheses": list(given),
        "programs": list(programs),
        "feasibility": feasibility,
        "conclusions": [conclusion],
        "defined": defined or {},
        "proof": list(steps),
    }


def show(formula, *steps):
    return {"show": formula, "proof": list(steps)}


def by(conclusion, *steps, **more):
    return theorem(conclusion, show(conclusion, *steps), **more)


def program(rows, objective="x", variables=None, sense="max"):
    names = {"optimum": "optimum", "feasible": "feasible"}
    return names | {"sense": sense, "variables": variables or {"x": []}, "rows": rows, "objective": objective}


def point(**values):
    return {"point": values, "of": "optimum", "proofs": {}}


def combine(weights, shows):
    return {"combine": weights, "of": "optimum", "shows": shows, "proofs": {}}


def bounded(bound, weights, lp, given=()):
    steps = [combine(weights, bound)]
    return theorem(bound, *steps, programs=[lp], feasibility="assumed", given=given)


def capped(low="1", high="n"):
    """The sum of x[1..n] is at most 0, if the rows from low to high say so of each."""
    variables = {"x": [["i", "1", "n"]]}
    lp = program({"cap": [["i", low, high], "x[i] <= 0"]}, "sum(j, 1, n, x[j])", variables)
    inside = {("2", "n"): ["(i' - 2) + 1"], ("1", "n - 1"): ["(n - 1 - i') + 1"]}.get((low, high), [])
    return bounded("optimum <= 0", {"cap": "1"}, lp) | {"defined": {"optimum: row cap": inside}}


def counted(total, start="0"):
    formula = f"sum(j, 1, k, a) == {total}"
    proofs = {"base": [{"unfold": f"sum(j, 1, {start}, a)"}], "step": STEP}
    step = {"induction": formula, "on": "k", "from": start, "to": "n", "proofs": proofs}
    return theorem(formula.replace("k", "n"), step, given=["n >= 0"])


STEP = [
    {"unfold": "sum(j, 1, k, a)"},
    "(sum(j, 1, k, a) - sum(j, 1, k - 1, a) - a) + (sum(j, 1, k - 1, a) - (k - 1)*a)",
]
CAP = program({"cap": ["x <= a"]})
SCALED = program({"cap": ["b*x <= a"]})
BOX = program({"low": ["x >= 0"], "cap": ["x <= a"]})
INDEXED = program({"cap": [["i", "1", "n"], "x[i] <= a"]}, "x[1]", {"x": [["i", "1", "n"]]})
LEMMA = bounded("optimum <= a", {"cap": "1"}, CAP, ["a >= 0"])
WHOLE = theorem("n >= 1", {"law": "whole", "of": {"n": "n"}}, given=["n > 0"])
SAME = {"a": "a", "b": "b", "n": "n"}


def first_row(bound, at="1"):
    steps = [{"row": "cap", "of": "optimum", "at": [at]}, {"objective": "optimum"}]
    chain = show(bound, "(a - x[1]) + (x[1] - optimum)")
    return theorem(bound, *steps, chain, programs=[INDEXED], feasibility="assumed", given=["n >= 1"])


def using(lp, given):
    step = {"use": LEMMA, "at": SAME | {"optimum": "optimum"}}
    return theorem("optimum <= a", step, programs=[lp], feasibility="assumed", given=given)


PAIRS = {
    "a square": (by("a^2 + b^2 >= 2*a*b", "(a - b)^2"), by("a^2 + b^2 > 2*a*b", "(a - b)^2")),
    "an odd power": (theorem("(a - b)^4 >= 0", "(a - b)^4"), theorem("(a - b)^3 >= 0", "(a - b)^3")),
    "a sum of signs": (
        theorem("a + b > 0", "a + b", given=["a > 0", "b >= 0"]),
        theorem("a + b > 0", "a + b", given=["a >= 0", "b >= 0"]),
    ),
    "a difference": (
        theorem("a - b >= 0", "a - b", given=["a >= 0", "b <= 0"]),
        theorem("a - b >= 0", "a - b", given=["a >= 0", "b >= 0"]),
    ),
    "a denominator": (theorem("a/a == 1", given=["a > 0"]), theorem("a/a == 1", given=["a >= 0"])),
    "a denominator's sign": (
        theorem("a >= 0", given=["b > 0", "a/b >= 0"]),
        theorem("a >= 0", given=["b != 0", "a/b >= 0"]),
    ),
    "a hypothesis is defined": (
        theorem("a == a", given=["b > 0", "log(b) >= 0"]),
        theorem("a == a", given=["log(b) >= 0", "b > 0"]),
    ),
    "a conclusion is defined": (
        theorem("sqrt(a) == sqrt(a)", given=["a >= 0"]),
        theorem("sqrt(a) == sqrt(a)"),
    ),
    "a branch": (theorem("max(a, b) == a", given=["a >= b"]), theorem("max(a, b) == a", given=["a <= b"])),
    "a disjunction": (
        theorem("a > 0", given=["a > 0 or b > 0", "b <= 0"]),
        theorem("a > 0", given=["a > 0 or b >= 0", "b <= 0"]),
    ),
    "a power of a product": (
        theorem(
            "(a*b)^(1/2) == a^(1/2)*b^(1/2)",
            {"law": "power-product", "of": {"a": "a", "b": "b", "c": "1/2"}},
            given=["a > 0", "b > 0"],
        ),
        theorem(
            "(a^2)^(1/2) == a",
            {"law": "power-power", "of": {"a": "a", "b": "2", "c": "1/2"}},
            given=["a < 0"],
        ),
    ),
    "show keeps its denial inside": (
        theorem("a >= 0", show("a >= 0"), given=["a > 0"]),
        theorem("a < 0", show("a >= 0"), given=["a > 0"]),
    ),
    "law": (WHOLE, theorem("a >= 1", {"law": "whole", "of": {"n": "a"}}, given=["a > 0"])),
    "compute": (
        theorem("exp(1) < 2719/1000", {"compute": "exp(1) < 2719/1000"}),
        theorem("exp(1) < 2718/1000", {"compute": "exp(1) < 2718/1000"}),
    ),
    "compute an equation": (
        theorem("sqrt(2)^2 == 2", {"compute": "sqrt(2)^2 == 2"}),
        theorem("sqrt(2)^2 == 2 + 1/10^2000", {"compute": "sqrt(2)^2 == 2 + 1/10^2000"}),
    ),
    "let": (theorem("a == a", {"let": "c", "be": "1"}), theorem("a == 1", {"let": "a", "be": "1"})),
    "put": (
        theorem("a^2 == 1", {"put": "1", "for": "a"}, show("a^2 == 1", "(a - 1)*(a + 1)"), given=["a == 1"]),
        theorem("a == 1", {"put": "1", "for": "a"}, given=["a >= 1"]),
    ),
    "unfold": (
        theorem(
            "sum(j, 1, n, j) == sum(j, 1, n - 1, j) + n", {"unfold": "sum(j, 1, n, j)"}, given=["n >= 1"]
        ),
        theorem(
            "sum(j, 1, n, j) == sum(j, 1, n - 1, j) + n", {"unfold": "sum(j, 1, n, j)"}, given=["n >= -1"]
        ),
    ),
    "induction": (counted("k*a"), counted("k*a + 1")),
    "induction's start": (counted("k*a"), counted("k*a", start="n + 1")),
    "row": (first_row("optimum <= a"), first_row("optimum < a")),
    "a row's index": (first_row("optimum <= a"), first_row("optimum <= a", at="n + 1")),
    "point": (
        theorem("optimum >= a", point(x="a"), programs=[BOX], given=["a >= 0"]),
        theorem("optimum >= a", point(x="a"), programs=[BOX], given=["a >= -1"]),
    ),
    "a point bounds one side": (
        theorem("optimum >= 0", point(), programs=[BOX], given=["a >= 0"]),
        theorem("optimum <= 0", point(), programs=[BOX], given=["a >= 0"]),
    ),
    "a point does not chase the optimum": (
        theorem("optimum >= a", point(x="a"), programs=[program({"low": ["x >= a"]})]),
        theorem("optimum <= 0", point(x="optimum + 1"), programs=[program({})]),
    ),
    "combine": (LEMMA, bounded("optimum <= a - 1", {"cap": "1"}, CAP)),
    "a multiplier's sign": (
        bounded("optimum <= a/b", {"cap": "1/b"}, SCALED, ["b > 0"]),
        bounded("optimum <= a/b", {"cap": "1/b"}, SCALED, ["b != 0"]),
    ),
    "a multiplier's denominator": (
        bounded("b*optimum <= a", {"cap": "b/b"}, SCALED, ["b > 0"]),
        bounded("optimum <= a", {"cap": "b/b"}, program({"cap": ["b*x <= a*b"]}), ["b >= 0"]),
    ),
    "a column": (LEMMA, bounded("optimum <= a/2", {"cap": "1/2"}, CAP)),
    "the first column": (capped(), capped(low="2")),
    "the last column": (capped(), capped(high="n - 1")),
    "feasibility": (
        LEMMA,
        LEMMA | {"feasibility": "proved", "programs": [program({"cap": ["x <= a"], "no": ["x >= 1"]})]},
    ),
    "use": (using(CAP, ["a >= 0"]), using(program({"cap": ["x <= 2*a"]}), ["a >= 0"])),
    "a lemma's hypotheses": (
        theorem("n >= 1", {"use": WHOLE, "at": SAME}, given=["n > 0"]),
        theorem("n >= 1", {"use": WHOLE, "at": SAME}, given=["n >= 0"]),
    ),
    "a lemma's integers": (
        theorem("2*n >= 1", {"use": WHOLE, "at": SAME | {"n": "2*n"}}, given=["n > 0"]),
        theorem("n/2 >= 1", {"use": WHOLE, "at": SAME | {"n": "n/2"}}, given=["n > 0"]),
    ),
}


@pytest.mark.parametrize("name", PAIRS)
def test_the_true_statement_is_proved_and_the_false_one_rejected(name):
    right, wrong = PAIRS[name]
    rules.check_theorem(right, rules.Debts())
    with pytest.raises(checker.Rejected):
        rules.check_theorem(wrong, rules.Debts())


def certificate(proved, trust):
    cases = [{"at": {}, "theorem": proved}]
    return {"format": 1, "kind": "proof", "claim": "c", "trust": trust, "ranges": [], "cases": cases}


def test_a_solver_step_needs_a_solver_that_confirms_it():
    proved = theorem("a^2 >= 0", {"solver": "a^2 >= 0"})
    debts = rules.Debts(lambda formula: True)
    rules.check_theorem(proved, debts)
    assert debts.trust == "solver"
    for solver in (None, lambda formula: False):
        with pytest.raises(checker.Rejected, match="solver"):
            rules.check_theorem(proved, rules.Debts(solver))


def test_a_cited_step_shows_in_the_trust_even_inside_a_lemma():
    lemma = theorem("a >= 0", {"cite": "a >= 0", "source": "folklore"})
    proved = theorem("b >= 0", {"use": lemma, "at": SAME | {"a": "b"}})
    assert checker.check(certificate(proved, "cited")).startswith("proved if")
    with pytest.raises(checker.Rejected, match="its trust is cited"):
        checker.check(certificate(proved, "checker"))


class Undefined(Exception):
    pass


def value(tree, at):
    """By mpmath, which shares no code with the checker."""
    if isinstance(tree, F):
        return mpmath.mpf(tree.numerator) / tree.denominator
    operation = tree[0]
    if operation == "symbol":
        return value(at[tree[1]], at)
    if operation in ("and", "or", "implies"):
        first = value(tree[1], at)
        return operation != "and" if first == (operation == "or") else value(tree[2], at)
    parts = [value(part, at) for part in tree[1:]]
    if operation in RELATIONS:
        gap = parts[0] - parts[1]
        return (0 if abs(gap) < 1e-40 * (1 + abs(parts[0])) else mpmath.sign(gap)) in RELATIONS[operation]
    functions = {"+": mpmath.fadd, "-": mpmath.fsub, "*": mpmath.fmul, "/": mpmath.fdiv, "^": mpmath.power}
    try:
        result = (functions | {"min": min, "max": max}).get(operation, getattr(mpmath, operation, None))(
            *parts
        )
    except ZeroDivisionError:
        raise Undefined from None
    if not isinstance(result, mpmath.mpf) or not mpmath.isfinite(result):
        raise Undefined
    return result


GRID = (F(-2), F(-1, 2), F(0), F(1, 4), F(1), F(3))


@pytest.mark.parametrize("name", LAWS)
def test_each_law_holds_on_a_grid(name):
    law, judged = parse(LAWS[name], "abcn", {}, formula=True), 0
    with mpmath.workdps(80):
        for a, b, (c, n) in itertools.product(GRID, GRID, zip(GRID, range(-3, 3), strict=True)):
            try:
                assert value(law, {"a": a, "b": b, "c": c, "n": F(n)}), (a, b, c, n)
                judged += 1
            except Undefined:
                pass
    assert judged > 100


def random_term(rng, depth):
    if not depth:
        return rng.choice([("symbol", "a"), ("symbol", "b"), rng.choice(GRID)])
    operation = rng.choice(["+", "-", "*", "*", "/", "^", "min", "max", "exp"])
    last = random_term(rng, 0 if operation in ("^", "exp") else rng.randrange(depth))
    return (operation, last) if operation == "exp" else (operation, random_term(rng, depth - 1), last)


def test_a_normal_form_has_the_terms_value_and_its_text_reads_back():
    rng, compared = random.Random(0), 0
    with mpmath.workdps(80):
        for _ in range(400):
            term = parse(write(random_term(rng, 3)), "ab", {})
            assert parse(write(term), "ab", {}) == term
            facts, at = Facts(), {"a": rng.choice(GRID), "b": rng.choice(GRID)}
            try:
                expected = value(term, at)
                for _ in range(12):
                    try:
                        form = facts.form(term)
                    except Blocked as blocked:
                        holds = value(blocked.question, at)
                        facts.assume(blocked.question if holds else ("not", blocked.question))
                    else:
                        assert abs(value(facts.atoms.term(form), at) - expected) < 1e-40 * (1 + abs(expected))
                        assert not facts.closed
                        compared += 1
                        break
            except Undefined:
                pass
    assert compared > 250


def test_the_manual_lists_every_law():
    page = (Path(__file__).parents[2] / "docs" / "certificates-proof.md").read_text(encoding="utf-8")
    assert dict(re.findall(r"^\| `(.*)` \| `(.*)` \|$", page.partition("## Laws")[2], re.MULTILINE)) == LAWS
