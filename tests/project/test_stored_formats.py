"""The files in stored/ stay as they were written. Add to them for a new format; never rewrite them."""

import json
from pathlib import Path

import pytest

import lpcheck as lc

STORED = Path(__file__).parent / "stored"
ESTABLISHED = {
    "1-comparison-irrational": "`<=` is loose",
    "1-comparison-with-witness": "17/50 is above the bound 6/19",
    "1-loss-layers": "none loses less",
    "1-loss-layers-infeasible": "is infeasible",
    "1-loss-lp": "none loses less",
    "1-loss-lp-infeasible": "is infeasible",
    "1-lp-infeasible": "no feasible point",
    "1-lp-optimal": "exactly 6/25",
    "1-lp-unbounded": "unbounded",
    "1-population": "ILA wins",
    "1-proof-family": "for all integer n with n >= 1: optimum <= n*(n + 1)/2",
    "1-proof-formula": "optimum == s, s >= 1 => feasible > 0 and optimum == 1, s <= 1 or s >= 1",
    "1-proof-lp": "for all integer m with m >= 1: optimum <= 2 - 1/m",
    "1-proof-points": "proved in 2 cases, for the integers n from 1 to 2",
    "1-real-lp": "has the maximum exp(-1)/2",
    "1-tree": "(2 integer) and 2 constraints is exactly 20",
}


@pytest.mark.parametrize("path", sorted((STORED / "certificates").iterdir()), ids=lambda path: path.stem)
def test_a_stored_certificate_still_verifies(path):
    assert ESTABLISHED[path.stem] in lc.verify(path)


def test_a_table_keeps_its_columns_and_keys(tmp_path):
    table = lc.table(lc.load("theorem-4.5c"), M=3, K="1..3", mean="1/5", gini="0,1/5,7/10")
    table.save(tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_text() == (STORED / "table-1.csv").read_text()
    stored = json.loads((STORED / "table-1.json").read_text())
    assert all(table.to_json()[key] == value for key, value in stored.items() if key != "statement")
