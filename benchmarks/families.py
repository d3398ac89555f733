"""Families with known optima: which are proved for every size without a hint, and in how many CPU seconds.

python benchmarks/families.py
"""

import time

import lpcheck as lc
from lpcheck import branch, ratio, span

SIZE = lc.integers(1)


def banded(n, offsets, need, cost, last, sense="min"):
    lp = lc.Program()
    x = lp.variables("x", span(1, n), low=0)
    for i in span(1, last):
        row = lc.sum(weight * x[i + k] for k, weight in enumerate(offsets))
        lp.require(row >= need(i) if sense == "min" else row <= need(i), "band")
    objective = lc.sum(cost(i) * x[i] for i in span(1, n))
    return lc.optimum(lp.minimize(objective) if sense == "min" else lp.maximize(objective))


@lc.claim(n=SIZE)
def path_cover(n):
    return banded(2 * n, (1, 1), lambda i: 1, lambda i: 1, 2 * n - 1) == n


@lc.claim(n=lc.integers(2))
def path_cover_of_any_length(n):
    return banded(n, (1, 1), lambda i: 1, lambda i: 1, n - 1) >= ratio(n - 1, 2)


@lc.claim(n=SIZE)
def rising_needs(n):
    return banded(2 * n, (1, 1), lambda i: i, lambda i: 1, 2 * n - 1) == n**2


@lc.claim(n=SIZE)
def windows_of_three(n):
    return banded(3 * n, (1, 1, 1), lambda i: 1, lambda i: 1, 3 * n - 2) == n


@lc.claim(n=SIZE)
def weighted_band(n):
    value = banded(n + 1, (1, 1), lambda i: 2 * i + 1, lambda i: branch(i <= n, 2 * i - 1, n), n)
    return value == ratio(n * (n + 1) * (4 * n + 5), 6)


@lc.claim(n=SIZE)
def second_differences(n):
    lp = lc.Program()
    x = lp.variables("x", span(0, n + 1), low=0)
    for i in span(1, n):
        lp.require(2 * x[i] - x[i - 1] - x[i + 1] >= 1, "bend")
    return lc.optimum(lp.minimize(lc.sum(x[i] for i in span(0, n + 1)))) == ratio(n * (n + 1) * (n + 2), 12)


@lc.claim(n=SIZE)
def doubling(n):
    lp = lc.Program()
    x = lp.variables("x", span(1, n), low=0)
    for i in span(1, n):
        lp.require(x[i] <= 1 + lc.sum(x[j] for j in span(1, i - 1)), "growth")
    return lc.optimum(lp.maximize(lc.sum(x[i] for i in span(1, n)))) == 2**n - 1


@lc.claim(n=SIZE)
def klee_minty(n):
    lp = lc.Program()
    x = lp.variables("x", span(1, n), low=0)
    for i in span(1, n):
        lp.require(x[i] + lc.sum(2 ** (i - j + 1) * x[j] for j in span(1, i - 1)) <= 5**i, "face")
    return lc.optimum(lp.maximize(lc.sum(2 ** (n - j) * x[j] for j in span(1, n)))) == 5**n


@lc.claim(k=SIZE, steps=SIZE)
def greedy_for_longer(k, steps):
    lp = lc.Program()
    gain = lp.variables("gain", span(1, steps), low=0)
    for i in span(1, steps):
        lp.require(k * gain[i] + lc.sum(gain[j] for j in span(1, i - 1)) >= 1, "step")
    return lc.optimum(lp.minimize(lc.sum(gain[i] for i in span(1, steps)))) >= 1 - lc.exp(-ratio(steps, k))


@lc.claim(k=SIZE, a=lc.rationals(0, 1, open_low=True))
def approximate_greedy(k, a):
    lp = lc.Program()
    gain = lp.variables("gain", span(1, k), low=0)
    for i in span(1, k):
        lp.require(gain[i] >= a / k * (1 - lc.sum(gain[j] for j in span(1, i - 1))), "step")
    return lc.optimum(lp.minimize(lc.sum(gain[i] for i in span(1, k)))) == 1 - (1 - a / k) ** k


@lc.claim(B=SIZE)
def ski_rental(B):
    lp = lc.Program()
    p, c = lp.variables("p", span(1, B), low=0), lp.variable("c")
    lp.require(lc.sum(p[i] for i in span(1, B)) == 1, "total")
    for t in span(1, B):
        bought = lc.sum((B + i - 1) * p[i] for i in span(1, t))
        lp.require(bought + t * lc.sum(p[i] for i in span(t + 1, B)) <= c * t, "season")
    return lc.optimum(lp.minimize(c)) == 1 / (1 - (1 - ratio(1, B)) ** B)


@lc.claim(n=SIZE)
def ranking(n):
    lp = lc.Program()
    x = lp.variables("x", span(1, n), low=0, high=1)
    for t in span(1, n):
        lp.require(1 - x[t] <= lc.sum(x[s] for s in span(1, t)) / n, "rank")
    return lc.optimum(lp.minimize(lc.sum(x[t] for t in span(1, n)) / n)) == 1 - ratio(n, n + 1) ** n


@lc.claim(n=SIZE)
def set_cover_prices(n):
    lp = lc.Program()
    price = lp.variables("price", span(1, n), low=0)
    for i in span(1, n):
        lp.require((n - i + 1) * price[i] <= 1, "cheapest")
    harmonic = lc.sum(ratio(1, i) for i in span(1, n))
    return lc.optimum(lp.maximize(lc.sum(price[i] for i in span(1, n)))) == harmonic


@lc.claim(n=SIZE)
def telescoping(n):
    lp = lc.Program()
    x = lp.variables("x", span(1, n), low=0)
    for i in span(1, n):
        lp.require((i + 1) * x[i] + lc.sum(x[j] for j in span(1, i - 1)) <= 1, "share")
    return lc.optimum(lp.maximize(lc.sum(x[i] for i in span(1, n)))) == ratio(n, n + 1)


@lc.claim(n=SIZE, k=lc.integers(0, "n"))
def largest_few(n, k):
    lp = lc.Program()
    x = lp.variables("x", span(1, n), low=0, high=1)
    lp.require(lc.sum(x[i] for i in span(1, n)) <= k, "room")
    return lc.optimum(lp.maximize(lc.sum(i * x[i] for i in span(1, n)))) == ratio(k * (2 * n - k + 1), 2)


@lc.claim(n=SIZE, g=lc.rationals(0))
def discounted(n, g):
    lp = lc.Program()
    v = lp.variables("v", span(0, n))
    lp.require(v[0] >= 0, "end")
    for i in span(1, n):
        lp.require(v[i] >= 1 + g * v[i - 1], "bellman")
    return lc.optimum(lp.minimize(v[n])) == lc.sum(g**i for i in span(0, n - 1))


@lc.claim(n=SIZE)
def assignment(n):
    lp = lc.Program()
    x = lp.variables("x", span(1, n), span(1, n), low=0)
    for i in span(1, n):
        lp.require(lc.sum(x[i, j] for j in span(1, n)) == 1, "worker")
        lp.require(lc.sum(x[j, i] for j in span(1, n)) == 1, "job")
    value = lc.sum(i * j * x[i, j] for i in span(1, n) for j in span(1, n))
    return lc.optimum(lp.maximize(value)) == ratio(n * (n + 1) * (2 * n + 1), 6)


@lc.claim(n=lc.integers(2))
def clique_cover(n):
    lp = lc.Program()
    x = lp.variables("x", span(1, n), low=0)
    for i in span(1, n):
        for j in span(i + 1, n):
            lp.require(x[i] + x[j] >= 1, "edge")
    return lc.optimum(lp.minimize(lc.sum(x[i] for i in span(1, n)))) == ratio(n, 2)


@lc.claim(n=SIZE)
def equal_revenue(n):
    lp = lc.Program()
    p = lp.variables("p", span(1, n), low=0)
    for price in span(1, n):
        lp.require(price * lc.sum(p[v] for v in span(price, n)) <= 1, "revenue")
    return lc.optimum(lp.maximize(lc.sum(v * p[v] for v in span(1, n)))) <= 1 + lc.log(n)


@lc.claim(n=SIZE, budget=lc.rationals(0))
def capped(n, budget):
    lp = lc.Program()
    x = lp.variables("x", span(1, n), low=0, high=1)
    lp.require(lc.sum(x[i] for i in span(1, n)) <= budget, "budget")
    return lc.optimum(lp.maximize(lc.sum(x[i] for i in span(1, n)))) == lc.minimum(n, budget)


@lc.claim(n=SIZE)
def sorted_mass(n):
    lp = lc.Program()
    x = lp.variables("x", span(1, n), low=0)
    lp.require(lc.sum(x[i] for i in span(1, n)) == 1, "total")
    for i in span(1, n - 1):
        lp.require(x[i] >= x[i + 1], "sorted")
    return lc.optimum(lp.maximize(lc.sum(i * x[i] for i in span(1, n)))) == ratio(n + 1, 2)


if __name__ == "__main__":
    for claim in [value for value in globals().copy().values() if isinstance(value, lc.Claim)]:
        start = time.process_time()
        found = claim.prove(seconds=300)
        print(
            f"{claim.id:26} {found.status:9} {found.trust or '':8} {time.process_time() - start:5.1f}",
            flush=True,
        )
