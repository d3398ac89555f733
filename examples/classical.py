"""A page of classical LP bounds, as a paper: `lpcheck audit examples/classical.py --out report`."""

import cvxpy as cp

import lpcheck as lc


def least_coverage(k):
    """The best k sets cover 1, and each greedy step gains at least 1/k of what is left."""
    lp = lc.Program()
    gain = lp.variables("gain", lc.span(1, k), low=0)
    for i in lc.span(1, k):
        lp.require(k * gain[i] + lc.sum(gain[j] for j in lc.span(1, i - 1)) >= 1, "step")
    return lp.minimize(lc.sum(gain[i] for i in lc.span(1, k)))


@lc.claim(k=lc.integers(1))
def greedy(k):
    """In k steps, greedy covers at least 1 - 1/e of the optimum."""
    return lc.optimum(least_coverage(k)) >= 1 - lc.exp(-1)


@lc.claim(k=lc.integers(1))
def greedy_exactly(k):
    """The least that greedy covers in k steps is 1 - (1 - 1/k)^k."""
    return lc.optimum(least_coverage(k)) == 1 - (1 - lc.ratio(1, k)) ** k


def latest_end(m):
    """The best makespan is 1. All m machines are busy until the last job starts."""
    start, length = cp.Variable(name="start", nonneg=True), cp.Variable(name="length", nonneg=True)
    return cp.Problem(cp.Maximize(start + length), [m * start + length <= m, length <= 1])


@lc.claim(m=lc.integers(1, 20))
def three_halves(m):
    """On m machines, the LP bounds the makespan of list scheduling by 3/2 of the best."""
    return lc.optimum(lambda: latest_end(m)) <= lc.ratio(3, 2)


@lc.claim(m=lc.integers(1, 20))
def graham(m):
    """On m machines, list scheduling ends within 2 - 1/m times the best makespan."""
    return lc.optimum(lambda: latest_end(m)) <= 2 - lc.ratio(1, m)


def largest_tail(n, mean, level):
    """The most mass that a distribution on 0..n with this mean can put at the level or above."""
    lp = lc.Program()
    mass = lp.variables("mass", lc.span(0, n), low=0)
    lp.require(lc.sum(mass[i] for i in lc.span(0, n)) == 1, "total")
    lp.require(lc.sum(i * mass[i] for i in lc.span(0, n)) == mean, "mean")
    return lp.maximize(lc.sum(mass[i] for i in lc.span(level, n)))


@lc.claim(n=lc.integers(1), mean=lc.rationals(0, "n"), level=lc.integers(1, "n"))
def markov(n, mean, level):
    """A variable on 0..n reaches a level with probability at most min(1, mean/level), and that is sharp."""
    return lc.optimum(largest_tail(n, mean, level)) == lc.minimum(1, mean / level)


def unspent(k):
    """Budgets are cut into k slabs, and x[i] is the share of bidders who end in the i-th."""
    lp = lc.Program()
    x = lp.variables("x", lc.span(1, k - 1), low=0)
    for i in lc.span(1, k - 1):
        lp.require(lc.sum((k + i - j) * x[j] for j in lc.span(1, i)) <= i, "slab")
    return lp.maximize(lc.sum((k - i) * x[i] for i in lc.span(1, k - 1)) / k)


@lc.claim(k=lc.integers(2))
def balance(k):
    """The factor-revealing LP of BALANCE has the optimum (1 - 1/k)^k."""
    return lc.optimum(unspent(k)) == (1 - lc.ratio(1, k)) ** k


@lc.claim(n=lc.integers(1))
def path_cover(n):
    """If the ends of a path's i-th edge must weigh i^2 together, n edges take n(n + 1)(n + 2)/6."""
    lp = lc.Program()
    weight = lp.variables("weight", lc.span(0, n), low=0)
    for i in lc.span(1, n):
        lp.require(weight[i - 1] + weight[i] >= i**2, "edge")
    least = lc.optimum(lp.minimize(lc.sum(weight[i] for i in lc.span(0, n))))
    return least == lc.ratio(n * (n + 1) * (n + 2), 6)


def efficiency(n):
    """A resource has a + x users at equilibrium and b + x at the optimum, of whom x are the same."""
    lp = lc.Program()
    rho, nu = lp.variable("rho"), lp.variable("nu", low=0)
    for a in lc.span(0, n):
        for x in lc.span(0, n - a):
            for b in lc.span(0, n - a - x):
                gained = a * (a + x) - b * (a + x + 1)
                lp.require((b + x) ** 2 - rho * (a + x) ** 2 + nu * gained >= 0, "resource")
    return lp.maximize(rho)


@lc.claim(n=lc.integers(3))
def anarchy(n):
    """With three players or more, the price of anarchy for affine latencies is 5/2."""
    return lc.optimum(efficiency(n)) == lc.ratio(2, 5)


def best_hiring(n):
    """p[i] is the chance of hiring the i-th of n candidates, who must be reached and be the best so far."""
    lp = lc.Program()
    p = lp.variables("p", lc.span(1, n), low=0)
    for i in lc.span(1, n):
        lp.require(i * p[i] <= 1 - lc.sum(p[j] for j in lc.span(1, i - 1)), "reached")
    return lp.maximize(lc.sum(i * p[i] for i in lc.span(1, n)) / n)


@lc.claim(n=lc.integers(1))
def secretary(n):
    """No rule hires the best of n candidates with probability above 1/e + 1/n."""
    return lc.optimum(best_hiring(n)) <= lc.exp(-1) + lc.ratio(1, n)


@secretary.proof
def _(proof, n):
    start = n * lc.exp(-1)

    def later(i):
        """In the limit, the chance of success of the best rule that passes over the first i."""
        return lc.branch(i <= start, lc.exp(-1), i / n * (1 - lc.log(i / start)))

    proof.combine({"reached": lambda i: later(i - 1) - later(i) + lc.branch(i == n, 1 / n, 0)})


paper = lc.Paper(
    "Classical bounds from linear programs",
    [
        lc.Statement("Theorem 1", greedy, part="maximum coverage", tables={"Few sets": {"k": "1..5"}}),
        lc.Statement(
            "Conjecture 2",
            three_halves,
            part="list scheduling",
            fault="false as printed",
            diagnosis="It holds for two machines. With more, one long job can start too late.",
            repair=graham,
            sides=("the makespan", "the conjectured bound"),
            map={"m": "1..10"},
        ),
        lc.Statement(
            "Theorem 3",
            markov,
            part="Markov's inequality",
            map={"n": 6, "mean": "0..6:1", "level": "1..6"},
        ),
        lc.Statement("Theorem 1", greedy_exactly, part="the closed form"),
        lc.Statement("Theorem 4", balance, part="online matching with budgets"),
        lc.Statement("Theorem 5", path_cover, part="covering a path"),
        lc.Statement("Theorem 6", anarchy, part="congestion games", ranges={"n": "3..8"}),
        lc.Statement("Theorem 7", secretary, part="the secretary problem", ranges={"n": "1..20"}),
    ],
    conclusions={"List scheduling is never worse than twice the best.": [graham]},
)
