"""Certificates of kind `real-lp`: a linear program whose numbers are terms such as exp(-1/2).

The variables are free, and each row says that a linear form is at least zero, or is zero. Weights on the
rows, negative only on equations, add up to a form that is at least zero at every feasible point.

- optimal: the point is feasible and has the value, and that form is the value's lead over the objective.
- infeasible: that form is a negative constant.
- unbounded: the point is feasible, and along the ray it stays so while the objective gains.
"""

from fractions import Fraction
from typing import Any

from . import reals
from .errors import require
from .fields import choice, mapping, record, sequence, shortened
from .lp import count
from .proof.numbers import sign
from .proof.syntax import name_of, parse, write
from .proof.terms import ONE, ZERO, Tree, joined, subtrees

_EVIDENCE = {
    "optimal": ("value", "point", "weights"),
    "infeasible": ("weights",),
    "unbounded": ("point", "ray"),
}
_Vector = dict[str, Tree]


def check(certificate: dict[str, Any]) -> str:
    status = choice(certificate.get("status"), "status", _EVIDENCE)
    record(certificate, "the certificate", ("format", "kind", "status", "problem", *_EVIDENCE[status]))
    problem = record(certificate["problem"], "the problem", ("sense", "columns", "objective", "rows"))
    sense = choice(problem["sense"], "sense", ("min", "max"))
    direction = Fraction(1 if sense == "max" else -1)
    columns = dict.fromkeys(map(name_of, sequence(problem["columns"], "columns")))
    objective = _affine(problem["objective"], columns)
    rows, equations = {}, set()
    for name, row in mapping(problem["rows"], "rows").items():
        rows[name] = _affine(row, columns, "relation")
        if choice(row["relation"], "a row's relation", (">=", "==")) == "==":
            equations.add(name)

    def read_feasible(key: str, start: Tree) -> _Vector:
        vector = _vector(certificate[key], columns) | {"": start}
        for name, row in rows.items():
            side = sign(_dot(row, vector))
            require(
                side == 0 or (side > 0 and name not in equations), f"the {key} breaks the row {name[:80]}"
            )
        return vector

    subject = f"the linear program with {count(columns, 'variable')} and {count(rows, 'row')} of real numbers"
    if status != "infeasible":
        point = read_feasible("point", ONE)
    if status == "unbounded":
        require(sign(_dot(objective, read_feasible("ray", ZERO))) == direction, "the ray gains nothing")
        return f"{subject} is unbounded."
    total: dict[str, list[Tree]] = {"": []}
    for name, weight in _vector(certificate["weights"], rows).items():
        require(name in equations or sign(weight) >= 0, f"the weight of {name[:80]} is negative")
        for column, entry in rows[name].items():
            total.setdefault(column, []).append(("*", weight, entry))
    if status == "optimal":
        value = number(certificate["value"])
        require(sign(("-", _dot(objective, point), value)) == 0, "the point does not have the value")
        for column, entry in (*objective.items(), ("", ("-", ZERO, value))):
            total.setdefault(column, []).append(("*", direction, entry))
    for column, terms in total.items():
        wanted = -1 if status == "infeasible" and not column else 0
        require(
            sign(joined("+", terms)) == wanted, f"the weighted rows fail at {column[:80] or 'the constant'}"
        )
    if status == "infeasible":
        return f"{subject} is infeasible."
    # Not as it is spelt: a reader would take 2^3^2 for 512, and the parser takes it for 64.
    return f"{subject} has the {sense}imum {shortened(write(value), 200)}."


def number(text: object) -> Tree:
    term = parse(text, (), {})
    is_number = all(isinstance(part, Fraction) or part[0] in reals.OPERATIONS for part in subtrees(term))
    require(is_number, "a number may have arithmetic, powers, min, max, sqrt, exp, log and pi alone")
    reals.enclose(term)  # it must be defined, even if nothing uses it
    return term


def _affine(content: object, columns: dict[str, Any], *more: str) -> _Vector:
    """Its constant stands under the empty name."""
    fields = record(content, "a linear form", ("coefficients", "constant", *more))
    return _vector(fields["coefficients"], columns) | {"": number(fields["constant"])}


def _vector(content: object, names: dict[str, Any]) -> _Vector:
    entries = mapping(content, "a vector")
    require(entries.keys() <= names.keys(), "a vector has a name that the problem lacks")
    return {name: number(text) for name, text in entries.items()}


def _dot(form: _Vector, vector: _Vector) -> Tree:
    return joined("+", (("*", entry, vector[name]) for name, entry in form.items() if name in vector))
