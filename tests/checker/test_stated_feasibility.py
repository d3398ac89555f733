"""A theorem whose conclusions say where its program is feasible."""

import pytest

from lpcheck import checker
from lpcheck.checker.proof import rules

PROGRAM = {
    "optimum": "optimum",
    "feasible": "feasible",
    "sense": "max",
    "variables": {"x": []},
    "rows": {"low": ["x >= 0"], "high": ["x <= s"]},
    "objective": "x",
}
POINT = {"point": {}, "of": "optimum", "proofs": {}}


def theorem(conclusion, feasibility="stated", proof=None):
    return {
        "parameters": {"s": "real"},
        "hypotheses": [],
        "programs": [PROGRAM],
        "feasibility": feasibility,
        "conclusions": [conclusion],
        "defined": {},
        "proof": [{"show": conclusion, "proof": [POINT]}] if proof is None else proof,
    }


def test_feasibility_is_shown_for_part_of_the_parameters():
    rules.check_theorem(theorem("s >= 0 => feasible > 0"), rules.Debts())


@pytest.mark.parametrize(
    "wrong",
    [
        theorem("s >= -1 => feasible > 0"),
        theorem("feasible > 0", proof=[]),
        theorem("feasible > 0", "assumed", []),
        theorem(
            "s == s", "proved", [{"use": theorem("s == s", proof=[]), "at": {"s": "s", "optimum": "optimum"}}]
        ),
    ],
)
def test_it_is_neither_assumed_nor_passed_on(wrong):
    with pytest.raises(checker.Rejected):
        rules.check_theorem(wrong, rules.Debts())
