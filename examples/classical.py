"""A page of classical LP bounds, as a paper: `lpcheck audit examples/classical.py --out report`."""

import cvxpy as cp

import lpcheck as lc


def least_coverage(k):
    """The best k sets cover 1, and each greedy step gains at least 1/k of what is left."""
    gain = cp.Variable(k, name="gain", nonneg=True)
    return cp.Problem(cp.Minimize(cp.sum(gain)), [k * gain >= 1 - (cp.cumsum(gain) - gain)])


@lc.claim(k=lc.integers(1, 12))
def greedy(k):
    """In k steps, greedy covers at least 1 - 1/e of the optimum."""
    return lc.optimum(lambda: least_coverage(k)) >= 1 - lc.exp(-1)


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
    mass = cp.Variable(n + 1, name="mass", nonneg=True)
    return cp.Problem(
        cp.Maximize(cp.sum(mass[level:])), [cp.sum(mass) == 1, list(range(n + 1)) @ mass == mean]
    )


@lc.claim(n=lc.integers(1, 6), mean=lc.integers(0, "n"), level=lc.integers(1, "n"))
def markov(n, mean, level):
    """A variable on 0..n reaches a level with probability at most mean/level."""
    return lc.optimum(lambda: largest_tail(n, mean, level)) <= lc.ratio(mean, level)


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
            caveat="The mean is a whole number here.",
            map={"n": 6, "mean": "0..6", "level": "1..6"},
        ),
    ],
    conclusions={"List scheduling is never worse than twice the best.": [graham]},
)
