"""`check` says why each LP has its answer. The duals here are worked out from the vertices."""

import cvxpy as cp

import lpcheck as lc


def plan(budget, label="budget"):
    x, y = cp.Variable(name="x", bounds=[0, 3]), cp.Variable(name="y", nonneg=True)
    rows = [(x + y <= budget).set_label(label), (y <= 9).set_label("slack"), cp.abs(x - y) <= 20]
    return lc.optimum(cp.Problem(cp.Maximize(5 * x + 2 * y), rows))


def check(function):
    return lc.claim()(function).check()


def test_binding_rows_and_bounds_come_with_their_duals():
    result = check(lambda: plan(5) <= 20)
    (program,) = result.to_json()["lps"]
    assert [(item["name"], item["dual"]) for item in program["binding"]] == [("x", "3"), ("budget", "2")]
    assert "budget: x + y <= 5  (dual 2)" in repr(result) and "bound x <= 3  (dual 3)" in repr(result)
    assert "slack" not in repr(result)


def test_a_row_that_binds_without_a_dual_is_listed():
    (program,) = check(lambda: plan(12) <= 40).to_json()["lps"]
    assert {item["name"] for item in program["binding"]} == {"x", "budget", "slack"}


def test_each_lp_is_shown_and_a_conflict_is_named():
    result = check(lambda: plan(5) <= plan(-1, "<debt>"))
    first, second = result.to_json()["lps"]
    assert (first["value"], second["status"]) == ("19", "infeasible")
    assert {item["name"] for item in second["conflict"]} == {"x", "y", "<debt>"}
    assert "LP 2" in repr(result) and "&lt;debt&gt;: x + y &lt;= -1" in result._repr_html_()


def test_a_counterexample_shows_its_ray():
    x, y = cp.Variable(name="x"), cp.Variable(name="y")
    claim = lc.claim(n=lc.integers(2, 3))(lambda n: lc.optimum(cp.Problem(cp.Maximize(x), [y == n * x])) <= 1)
    found = claim.search()
    assert found.to_json()["lps"][0]["ray"] == {"x": "1", "y": "2"} and "x=1 y=2" in repr(found)


def test_a_long_list_says_how_much_is_left_out():
    x = cp.Variable(30, name="x")
    result = check(lambda: lc.optimum(cp.Problem(cp.Maximize(cp.sum(x)), [x <= 1])) <= 30)
    assert repr(result).count("(dual 1)") == 8 and "and 22 more" in repr(result)
    assert len(result.to_json()["lps"][0]["binding"]) == 30


def test_a_loss_program_shows_only_its_profile():
    result = lc.load("theorem-4.5c").check(M=3, K=2, mean="1/5", gini="1/5")
    assert "lps" not in result.to_json() and "binding" not in repr(result)
