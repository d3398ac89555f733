"""Trees written out in full, and false statements whose trees are nearly right."""

from copy import deepcopy

import pytest

from lpcheck.checker import Rejected, check


def certificate(status, problem, **fields):
    return {"format": 1, "kind": "tree", "status": status, "problem": problem, **fields}


def row(upper, lower=None, **coefficients):
    return {"coefficients": coefficients, "lower": lower, "upper": upper}


def problem(objective, rows, low="0", high=None, **discrete):
    columns = {name: {"lower": low, "upper": high} for name in "xy"}
    return {
        "sense": "max",
        "objective": objective,
        "constant": "0",
        "columns": columns,
        "rows": rows,
        **discrete,
    }


# y <= 2x and y <= 2 - 2x: the relaxation reaches y = 1 at x = 1/2.
TENT = problem({"y": "1"}, {"a": row("0", y="1", x="-2"), "b": row("2", y="1", x="2")}, integers=["x"])
SIDES = [{"split": "0", "column": "x"}, {"bound": {"a": "-1"}}, {"bound": {"b": "-1"}}]
SPLIT = certificate("optimal", TENT, value="0", primal={}, forms={}, tree=SIDES)
CUT = SPLIT | {
    "forms": {"f": {"y": "1"}},
    "tree": [{"upper": "0", "row": "f"}, *SIDES, {"bound": {"f": "-1"}}],
}
ROUNDED = certificate(
    "optimal",
    problem({"x": "1", "y": "1"}, {"a": row("3", x="2", y="2")}, integers=["x", "y"]),
    value="1",
    primal={"x": "1"},
    forms={},
    tree=[{"bound": {"a": "-1"}, "over": "2"}],
)
# y = |x| on [-1, 2].
ABS = problem(
    {"y": "1"}, {"a": row("0", x="1", y="-1"), "b": row("0", x="-1", y="-1")}, choices={"c": ["a", "b"]}
)
ABS["columns"] = {"x": {"lower": "-1", "upper": "2"}, "y": {"lower": None, "upper": None}}
CASES = certificate(
    "optimal",
    ABS,
    value="2",
    primal={"x": "2", "y": "2"},
    forms={},
    tree=[{"cases": "c"}, {"bound": {"a": "1"}}, {"bound": {"b": "1"}}],
)
ODD = problem({}, {"a": row("1", "1", x="2", y="-2")}, integers=["x", "y"])
CONFLICTS = [
    {"split": "0", "row": "f"},
    {"conflict": {"a": "1", "f": "-2"}},
    {"conflict": {"a": "-1", "f": "2"}},
]
PARITY = certificate("infeasible", ODD, forms={"f": {"x": "1", "y": "-1"}}, tree=CONFLICTS)
CROSSED = PARITY | {
    "tree": [{"lower": "2", "row": "a"}, {"bound": {"a": "1"}}, {"crossed": True, "row": "a"}]
}
RAY = certificate("unbounded", deepcopy(ABS), primal={}, ray={"x": "1", "y": "1"})
RAY["problem"]["columns"]["x"]["upper"] = None
INTERVAL = certificate(
    "interval",
    TENT,
    lower="0",
    upper="1",
    primal={},
    forms={},
    tree=[{"bound": {"a": "-1", "b": "-1"}, "over": "2"}],
)
BELOW = {"format": 1, "kind": "comparison", "claim": "c", "parameters": {}, "verdict": "loose"}
BELOW |= {"left": ["optimum", "0"], "relation": "<=", "right": "3/2", "optima": [INTERVAL]}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (SPLIT, "2 variables (1 integer) and 2 constraints is exactly 0"),
        (CUT, "exactly 0"),
        (ROUNDED, "exactly 1"),
        (CASES, "1 choice is exactly 2"),
        (PARITY, "no feasible point"),
        (CROSSED, "no feasible point"),
        (RAY, "unbounded above"),
        (INTERVAL, "is at least 0 and at most 1"),
        (INTERVAL | {"lower": None, "primal": None}, "at most 1 at every feasible point, if there is one"),
        (BELOW, "the optimum is below the bound 3/2"),
        (BELOW | {"right": "-1", "verdict": "violated"}, "the optimum is above the bound -1"),
    ],
)
def test_a_true_tree_passes(content, words):
    assert words in check(content)


def changed(content, **fields):
    return content | {"problem": content["problem"] | fields}


def with_row(content, name, new):
    return changed(content, rows=content["problem"]["rows"] | {name: new})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (changed(SPLIT, integers=[]), "need not be a whole number"),
        (SPLIT | {"tree": SIDES[:2]}, "still open"),
        (SPLIT | {"tree": [*SIDES, SIDES[2]]}, "complete before"),
        (SPLIT | {"tree": [SIDES[0], SIDES[2], SIDES[1]]}, "fall short"),
        (SPLIT | {"tree": [{"split": "1/2", "column": "x"}, *SIDES[1:]]}, "whole number"),
        (SPLIT | {"tree": [SIDES[0], SIDES[1], SIDES[1]]}, "upper bound on 'x'"),  # the first branch's fact
        (with_row(SPLIT, "b", row("2000001/1000000", y="1", x="2")), "fall short"),
        (SPLIT | {"value": "1", "primal": {"x": "1/2", "y": "1"}}, "not a whole number"),
        (SPLIT | {"kind": "lp"}, "unknown field 'integers'"),
        (
            CUT | {"tree": [CUT["tree"][0], CUT["tree"][-1], CUT["tree"][-1]]},
            "upper bound on 'f'",
        ),  # circular
        (CUT | {"forms": {"a": {"y": "1"}}}, "name of a constraint"),
        (changed(ROUNDED, integers=["x"]), "fall short"),
        (with_row(ROUNDED, "a", row("4", x="2", y="2")), "fall short"),
        (changed(ROUNDED, objective={"x": "1", "y": "1/2"}), "fall short"),
        (ROUNDED | {"tree": [{"bound": {"a": "1"}, "over": "-2"}]}, "positive"),
        (CASES | {"value": "1", "primal": {"x": "-1", "y": "1"}}, "fall short"),
        (CASES | {"value": "3", "primal": {"x": "2", "y": "3"}}, "no constraint of the choice"),
        (CASES | {"tree": CASES["tree"][:2]}, "still open"),
        (changed(CASES, choices={}), "names no choice"),
        (with_row(PARITY, "a", row("2", "1", x="2", y="-2")), "no contradiction"),
        (PARITY | {"forms": {"f": {"x": "1", "y": "-1/2"}}}, "need not be a whole number"),
        (with_row(CROSSED, "a", row("2", "1", x="2", y="-2")), "not above its upper bound"),
        (with_row(CROSSED, "a", row("1", "1", x="2", y="-1")), "fall short"),
        (RAY | {"ray": {"y": "1"}}, "no constraint of the choice"),
        (RAY | {"primal": {"x": "-1", "y": "1"}}, "no constraint of the choice"),
        (INTERVAL | {"upper": "99/100"}, "fall short"),
        (INTERVAL | {"lower": "1/100"}, "objective is 0"),
        (INTERVAL | {"lower": None, "upper": None, "primal": None, "tree": []}, "says nothing"),
        (BELOW | {"right": "1"}, "within the interval"),
        (BELOW | {"right": "0", "verdict": "violated"}, "within the interval"),
        (BELOW | {"value": "0"}, "has no value"),
        (BELOW | {"optima": [INTERVAL | {"lower": None, "primal": None}]}, "without a feasible point"),
        (BELOW | {"left": ["+", ["optimum", "0"], "0"]}, "not certified"),
    ],
)
def test_a_nearly_right_tree_is_rejected(content, words):
    with pytest.raises(Rejected, match=words):
        check(content)
