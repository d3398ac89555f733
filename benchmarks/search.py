"""How often `search` finds a planted fault in a fixed time, beside plain random sampling.

python benchmarks/search.py
"""

import random
import time
from contextlib import contextmanager
from fractions import Fraction
from statistics import median
from unittest import mock

import cvxpy as cp

import lpcheck as lc
from lpcheck.ula import formulas

SECONDS = 8
RUNS = 10
HALF_SIDE = Fraction(866, 100_000)  # of a square that fills 0.03% of the box
BOX = {"x": lc.rationals(0, 1), "y": lc.rationals(0, 1)}
MUTATIONS = (
    ("lemma-4.2b", "q_c", lambda value: value * Fraction(999, 1000)),
    ("lemma-4.2b", "q_l", lambda value: value + Fraction(1, 100)),
    ("lemma-4.2a-repaired", "q_u", lambda value: value * Fraction(99, 100)),
    ("theorem-4.5a", "gini_threshold_2", lambda value: value - Fraction(1, 20)),
    ("theorem-4.5b", "budget_limit", lambda value: value * Fraction(11, 10)),
    ("theorem-4.5c-repaired", "price_large_budget", lambda value: value - Fraction(1, 10**20)),
    ("theorem-4.5c-repaired", "price_middle_budget", lambda value: value * Fraction(999, 1000)),
    ("lemma-5.1", "lower_level", lambda value: value * Fraction(999, 1000)),
    ("theorem-5.4a", "gini_threshold_0", lambda value: value - Fraction(1, 100)),
    ("theorem-5.4b", "price_nondominated", lambda value: value * Fraction(99, 100)),
)


def optimum(x, y):
    """A small cvxpy problem whose optimum is x + y, so that a point costs what a user's would."""
    z = cp.Variable(2)
    return lc.optimum(cp.Problem(cp.Maximize(cp.sum(z)), [z <= lc.constant([x, y])]))


def distance(run):
    generator = random.Random(f"place {run}")
    a, b = (Fraction(generator.randint(50, 950), 1001) for _ in range(2))
    return lambda x, y: max(abs(x - a), abs(y - b))


@contextmanager
def sloped(run):
    away = distance(run)
    yield lc.claim(**BOX)(lambda x, y: optimum(x, y) <= x + y + away(x, y) - HALF_SIDE)


@contextmanager
def flat(run):
    away = distance(run)
    yield lc.claim(**BOX)(lambda x, y: optimum(x, y) <= x + y - int(away(x, y) < HALF_SIDE))


@contextmanager
def one_integer(run):
    faulty = random.Random(f"place {run}").randint(1, 1000)
    claim = lc.claim(n=lc.integers(1, 1000), x=lc.rationals(0, 1))
    yield claim(lambda n, x: optimum(n, x) <= n + x - Fraction(n == faulty, 10**20))


@contextmanager
def mutated(run):
    name, formula, change = MUTATIONS[run]
    printed = getattr(formulas, formula)
    with mock.patch.object(formulas, formula, lambda *arguments: change(printed(*arguments))):
        yield lc.load(name)


@contextmanager
def far_threshold(run):
    first = round(10 ** random.Random(f"place {run}").uniform(3, 11))
    yield lc.claim(n=lc.integers(1), x=lc.rationals(0, 1))(lambda n, x: optimum(n, x) <= first + x)


@contextmanager
def far_edge(run):
    generator = random.Random(f"place {run}")
    first, ratio = round(10 ** generator.uniform(3, 9)), generator.randint(2, 9)

    @lc.claim(n=lc.integers(1), k=lc.integers(1, "n"))
    def claim(n, k):
        lc.assume(ratio * k <= n)
        return optimum(n, k) <= n + k - int(n >= first and ratio * (k + 1) > n)

    yield claim


@contextmanager
def open_end(run):
    width = Fraction(1, round(10 ** random.Random(f"place {run}").uniform(5, 11)))
    claim = lc.claim(x=lc.rationals(0, 1, open_low=True), y=lc.rationals(0, 1))
    yield claim(lambda x, y: optimum(x, y) <= x + y - int(x < width))


@contextmanager
def large_program(run):
    first = random.Random(f"place {run}").randint(200, 2000)

    @lc.claim(n=lc.integers(1))
    def claim(n):
        z = cp.Variable(n)
        return lc.optimum(cp.Problem(cp.Maximize(cp.sum(z)), [z <= 1])) <= first

    yield claim


def by_search(claim, run):
    return claim.search(seed=run, seconds=SECONDS).verdict == "violated"


def by_sampling(claim, run):
    """Independent uniform draws with four decimals, judged as the search judges its points."""
    generator, end = random.Random(run), time.monotonic() + SECONDS
    while time.monotonic() < end:
        point = {}
        for name, domain in claim.domains.items():
            low, high = domain.ends(point)
            if domain.default is not None:
                point[name] = domain.default
            elif domain.whole:
                point[name] = generator.randint(int(low), int(low + 100 if high is None else high))
            else:
                point[name] = Fraction(generator.randint(int(low * 10**4), int(high * 10**4)), 10**4)
        if claim.evaluate(point).verdict == "violated":
            return True
    return False


def detection(fault, method):
    found = []
    for run in range(RUNS):
        with fault(run) as claim:
            started = time.monotonic()
            if method(claim, run):
                found.append(time.monotonic() - started)
    return f"{len(found)} of {RUNS} | {median(found):.1f} | {max(found):.1f}" if found else "none | |"


def main():
    print("| fault | search finds | median s | slowest s | sampling finds | median s | slowest s |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for label, fault in (
        ("0.03% of a box, with a gap that slopes towards it", sloped),
        ("0.03% of a box, with no slope", flat),
        ("10^-20 deep, at one integer of 1,000", one_integer),
        ("Ten of the paper's true bounds, each slightly mutated", mutated),
        ("From an n between 10^3 and 10^11 on", far_threshold),
        ("At a hypothesis's edge, from an n between 10^3 and 10^9 on", far_edge),
        ("Within 10^-5 to 10^-11 of an open end", open_end),
        ("In an LP with n variables, from an n between 200 and 2,000 on", large_program),
    ):
        print(f"| {label} | {detection(fault, by_search)} | {detection(fault, by_sampling)} |", flush=True)


if __name__ == "__main__":
    main()
