"""A verdict as a certificate of kind `comparison`, and such a certificate held against its claim."""

from fractions import Fraction
from typing import Any

from lpcheck import checker
from lpcheck.checker import reals
from lpcheck.checker.comparison import read_expression
from lpcheck.checker.fields import rational, write_rational
from lpcheck.exact.solution import Certificate, Solution

from .evaluation import Comparison
from .printing import Tree
from .quantity import numeric, tree_of
from .result import Real, Result


def certify(result: Result, comparison: Comparison, witness: Certificate | None) -> Certificate:
    used: list[Solution] = []

    def write(tree: Tree) -> Any:
        if isinstance(tree, Fraction):
            return write_rational(tree)
        if tree[0] != "optimum":
            return [tree[0], *map(write, tree[1:])]
        if tree[1] not in used:
            used.append(tree[1])
        return ["optimum", str(used.index(tree[1]))]

    relation, left, right = comparison
    certificate: Certificate = {
        "format": checker.FORMAT,
        "kind": "comparison",
        "claim": result.claim,
        "parameters": {name: write_rational(value) for name, value in result.parameters.items()},
        "verdict": result.verdict,
        **({"value": write_rational(result.optimum)} if isinstance(result.optimum, Fraction) else {}),
        "left": write(left),
        "relation": relation,
        "right": write(right),
        "optima": [solution.certificate for solution in used],
        **({"witness": witness} if witness else {}),
    }
    checker.check(certificate)
    return certificate


def confirm(certificate: Certificate, replayed: Result) -> None:
    """Raises `Rejected` unless the claim, run again at the certificate's point, gives the same comparison.

    Values are compared, not the LPs or the formulas, whose shape may differ between releases.
    """
    where = f"at these parameters {replayed.claim}"
    if replayed.verdict != certificate["verdict"] or replayed.relation != certificate["relation"]:
        raise checker.Rejected(f"{where} is {replayed.verdict}, which is not what the certificate compares")
    for part in certificate["optima"]:
        if part["kind"] == "loss" and not solves(replayed, part):
            raise checker.Rejected(f"{where} does not solve the loss program that the certificate records")
    for side, name, value in (("left", "optimum", replayed.optimum), ("right", "bound", replayed.bound)):
        if side == "left" and certificate["optima"] and certificate["optima"][0]["status"] == "interval":
            if not solves(replayed, certificate["optima"][0]):
                raise checker.Rejected(f"{where} does not solve the program that the certificate bounds")
        elif value is None or not _same(certificate, side, value):
            raise checker.Rejected(f"{where} has another {name} than the certificate")


def solves(replayed: Result, certificate: Certificate) -> bool:
    """Whether the claim solved the program of this checked certificate, of kind `lp`, `tree` or `loss`."""
    program = _program(certificate)
    return any(s.certificate and _program(s.certificate) == program for s in replayed.solutions)


def _program(certificate: Certificate) -> object:
    """An LP goes by the order of its variables and constraints, since cvxpy's names vary from run to run."""
    if certificate["kind"] == "loss":
        return certificate["program"], {k: rational(v, k) for k, v in certificate["parameters"].items()}
    problem = certificate["problem"]
    place = {name: index for index, name in enumerate(problem["columns"])}

    def placed(vector: dict[str, str]) -> dict[int, str]:
        return {place[name]: text for name, text in vector.items()}

    if certificate["kind"] == "real-lp":
        forms = (problem["objective"], *problem["rows"].values())
        return problem["sense"], [form | {"coefficients": placed(form["coefficients"])} for form in forms]
    rows = [(placed(row["coefficients"]), row["lower"], row["upper"]) for row in problem["rows"].values()]
    objective = problem["sense"], placed(problem["objective"]), problem["constant"]
    row_place = {name: index for index, name in enumerate(problem["rows"])}
    integers = {place[name] for name in problem.get("integers", ())}
    choices = [[row_place[name] for name in cases] for cases in problem.get("choices", {}).values()]
    return objective, list(problem["columns"].values()), rows, integers, choices


def _same(certificate: Certificate, side: str, value: Real | None) -> bool:
    if isinstance(value, float):  # the checker has confirmed the verdict, and so the direction
        return certificate[side] == ["optimum", "0"] and certificate["optima"][0]["status"] == "unbounded"
    difference = ("-", read_expression(certificate[side], certificate["optima"]), numeric(tree_of(value)))
    low, high = reals.enclose(difference)
    # Digits cannot show two irrationals equal. The replay has decided the verdict by itself.
    return low <= 0 <= high and (high - low) * 10**100 < 1
