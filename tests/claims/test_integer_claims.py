"""Claims whose programs have integer variables, from the command line to the certificate."""

import json

import pytest

import lpcheck as lc
from lpcheck.exact.branching import search, solving

CLAIMS = """
import cvxpy as cp
import lpcheck as lc

def cycle(n, boolean=True):
    x = cp.Variable(n, boolean=boolean, name="x")
    return cp.Problem(cp.Maximize(cp.sum(x)), [x + cp.hstack([x[1:], x[0]]) <= 1])

def odd(n):
    lp = lc.Program()
    x = lp.variables("x", lc.span(1, 9), low=0, high=1, integer=True)
    lp.require(lc.sum((20 + 2 * i) * x[i] for i in lc.span(1, 9)) + lp.variable("s", low=0) <= n)
    return lp.maximize(lc.sum((20 + 2 * i) * x[i] for i in lc.span(1, 9)))

@lc.claim(n=lc.integers(3, 9))
def half(n):
    return lc.optimum(cycle(n)) == lc.ratio(n, 2)

@lc.claim(n=lc.integers(3))
def at_most_half(n):
    x = cp.Variable(integer=True)
    return lc.optimum(lambda: cp.Problem(cp.Maximize(x), [2 * x <= n])) <= lc.ratio(n, 2)

@lc.claim(cap=lc.rationals(0, 200))
def packed(cap):
    return lc.optimum(odd(103)) <= cap

@lc.claim(low=lc.integers(0, 200))
def between(low):
    best = lc.optimum(odd(103))
    return low <= best, best <= 150

@lc.claim(cap=lc.integers(0, 400))
def doubled(cap):
    return 2 * lc.optimum(odd(103)) <= cap

@lc.claim(cap=lc.integers(0, 400))
def assumed(cap):
    lc.assume((best := lc.optimum(odd(103))) >= 100)
    return best <= (cap if best > 101 else 0)

@lc.claim(n=lc.integers(0))
def bends(n):
    x = cp.Variable(bounds=[-1, 1])
    return lc.optimum(cp.Problem(cp.Minimize((2 - n) * cp.abs(x)))) >= 0

@lc.claim(n=lc.integers(1, 2))
def parity(n):
    x = cp.Variable(integer=True)
    return lc.optimum(cp.Problem(cp.Maximize(x), [2 * x == n])) <= 1
"""


@pytest.fixture
def claims(tmp_path):
    (tmp_path / "claims.py").write_text(CLAIMS)
    return tmp_path / "claims.py"


def test_check_search_and_table_agree(lpcheck, claims, tmp_path):
    half, proof = f"{claims}:half", tmp_path / "proof.json"
    assert lpcheck("check", half, "n=4", "--json").json["verdict"] == "tight"
    found = lpcheck("search", half, "--json", "--certificate", proof).json
    assert (found["parameters"], found["optimum"]) == ({"n": "3"}, "1")
    assert lpcheck("verify", proof, "--claim", half, "--json").json["scope"] == "whole"
    rows = lpcheck("table", half, "n=3..6", "--json").json["rows"]
    assert [row["optimum"] for row in rows] == ["1", "2", "2", "3"]


def test_an_infeasible_tree_is_tied_to_its_claim(lpcheck, claims, tmp_path):
    proof = tmp_path / "proof.json"
    assert "infeasible" in lpcheck("check", f"{claims}:parity", "n=1", "--certificate", proof).out
    assert "builds this program" in lpcheck("verify", proof, "--claim", f"{claims}:parity").out


def test_a_certificate_does_not_pass_for_the_claim_about_the_relaxation(lpcheck, claims, tmp_path):
    lpcheck("check", f"{claims}:half", "n=3", "--certificate", tmp_path / "proof.json")
    (relaxed := tmp_path / "relaxed.py").write_text(CLAIMS.replace("boolean=True", "boolean=False"))
    assert lpcheck("verify", tmp_path / "proof.json", "--claim", f"{relaxed}:half").code == 1


def test_no_proof_for_all_sizes_rests_on_a_relaxation(claims):
    assert lc.load(f"{claims}:at_most_half").prove(seconds=0.5).status in ("tested", "undecided")


@pytest.mark.parametrize(
    ("name", "value", "verdict", "optimum"),
    [
        ("packed", "cap=150", "loose", None),
        ("packed", "cap=10", "violated", None),
        ("packed", "cap=102", "tight", "102"),
        ("between", "low=5", "loose", None),
        ("between", "low=120", "violated", None),
        ("doubled", "cap=300", "loose", "204"),
        ("assumed", "cap=150", "loose", "102"),
    ],
)
def test_a_long_search_stops_once_the_side_is_known(
    name, value, verdict, optimum, lpcheck, claims, tmp_path, monkeypatch
):
    monkeypatch.setattr(solving, "PAUSE_NODES", 1)
    monkeypatch.setattr(search, "_PLAIN_NODES", 10**6)
    claim, proof = f"{claims}:{name}", tmp_path / "proof.json"
    result = lpcheck("check", claim, value, "--json", "--certificate", proof).json
    assert result["verdict"] == verdict
    assert result["optimum"] == optimum
    assert json.loads(proof.read_text())["verdict"] == verdict
    monkeypatch.undo()
    assert lpcheck("verify", proof, "--claim", claim, "--json").json["scope"] == "whole"


def test_a_search_and_a_table_take_a_verdict_without_an_optimum(lpcheck, claims, monkeypatch):
    monkeypatch.setattr(solving, "PAUSE_NODES", 1)
    assert lpcheck("search", f"{claims}:between", "low=103..200", "--json").json["parameters"] == {
        "low": "103"
    }
    assert "violated" in lpcheck("table", f"{claims}:packed", "cap=10,150").out


def test_an_unfinished_search_says_that_a_bound_at_its_end_holds(lpcheck, claims, monkeypatch):
    monkeypatch.setattr(solving, "PAUSE_NODES", 1)
    monkeypatch.setattr(search, "_PLAIN_NODES", 10**6)
    for module in search, solving:
        monkeypatch.setattr(module, "MAX_ENTRIES", 300)
    end = lpcheck("check", f"{claims}:packed", "cap=101", "--json").json["lps"][0]["interval"][1]
    at_end = lpcheck("check", f"{claims}:packed", f"cap={end}", "--json").json
    assert at_end["verdict"] == "undecided" and "this bound holds" in at_end["reason"]
    assert "holds" not in lpcheck("check", f"{claims}:packed", "cap=101", "--json").json["reason"]


def test_a_model_that_stops_being_convex_is_refuted_there(claims):
    found = lc.load(f"{claims}:bends").prove()
    assert (found.status, found.counterexample.optimum) == ("refuted", -1)


def test_a_doubt_about_a_file_stands_beside_the_verdict(tmp_path):
    (path := tmp_path / "typo.lp").write_text("Maximize\n x\nSubject To\n 2 x <= 19\nGeneral\n X\nEnd\n")
    result = lc.claim(cap=lc.integers(0))(lambda cap: lc.optimum(path) <= cap).check(cap=9)
    [warning] = result.to_json()["warnings"]
    assert "'X' is integer but" in warning and ("warning", warning) in result.fields()
