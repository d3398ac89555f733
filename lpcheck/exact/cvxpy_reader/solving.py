"""Solves a cvxpy problem and states the answer in its own variables and constraints."""

import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import cvxpy as cp

from ..branching.watching import pausing
from ..errors import InputError
from ..model import Column, LinearProgram, Row
from ..rounding import Inexact, paused
from ..solution import Solution
from ..solver import solve_program
from .problem import Reading, read


def solve_problem(problem: cp.Problem, seconds: float | None) -> Solution:
    try:
        reading = read(problem)
    except Inexact as error:
        return Solution(status="undecided", statement=str(error))
    with paused():  # not sooner: reading runs the user's own code, for a CallbackParam
        return _solve_reading(reading, seconds)


def _solve_reading(reading: Reading, seconds: float | None) -> Solution:
    return _in_own_terms(reading, lambda: solve_program(reading.program, seconds), seconds)


def _in_own_terms(reading: Reading, solve: Callable[[], Solution], seconds: float | None) -> Solution:
    start = time.monotonic()
    solution = solve()
    columns, go_on = reading.program.columns, solution.resume

    def resume(seconds: float | None, against: tuple[Fraction, Fraction] | None) -> Solution:
        assert go_on
        with paused():
            return _in_own_terms(
                reading, lambda: go_on(seconds, None if reading.strict else against), seconds
            )

    if reading.strict and solution.interval:  # its point may be one that is not allowed
        solution = Solution(status="undecided", statement=solution.statement.partition(";")[0])
    if solution.primal and not all(solution.primal[columns[j].name] for j in reading.strict):
        left = None if seconds is None else max(seconds - (time.monotonic() - start), 1e-9)
        solution = _with_strict_point(reading, solution, left)
    return replace(
        solution,
        resume=go_on and resume,
        primal=_by_entry(reading, solution.primal),
        ray=_by_entry(reading, solution.ray),
        dual={name: value for name, value in solution.dual.items() if name not in reading.auxiliary_rows},
        conflict=tuple(name for name in solution.conflict if name not in reading.auxiliary_rows),
    )


def _by_entry(reading: Reading, values: dict[str, Fraction]) -> dict[str, Fraction]:
    if not values:
        return {}
    return {name: values[column] if column else Fraction(0) for name, column in reading.entries.items()}


def _with_strict_point(reading: Reading, solution: Solution, seconds: float | None) -> Solution:
    """`pos` and `neg` were read as >= 0 and <= 0. The answer stands if a point off zero gives it too."""
    program, one = reading.program, Fraction(1)
    margin = len(program.columns)
    rows = [replace(row, name=f"row {i}") for i, row in enumerate(program.rows)]
    for j, sign in reading.strict.items():
        rows.append(Row(f"strict {j}", {j: Fraction(sign), margin: -one}, Fraction(0)))
    if solution.value is not None:
        level = solution.value - program.constant
        rows.append(Row("optimal", program.objective, level, level))
    columns = [*program.columns, Column("margin", None, one)]
    columns = [replace(column, name=f"column {j}") for j, column in enumerate(columns)]
    ray = [solution.ray.get(column.name, 0) for column in program.columns]
    choices = {  # an improving ray must keep the cases of the new point too
        name: [i for i in cases if not sum(value * ray[j] for j, value in rows[i].coefficients.items())]
        for name, cases in program.choices.items()
    }
    with pausing(False):
        widest = solve_program(LinearProgram("max", columns, rows, {margin: one}, choices=choices), seconds)
    if widest.value is None:
        return Solution(status="undecided", statement=widest.statement.partition(";")[0])
    if widest.value <= 0:
        raise InputError(
            "the answer needs a variable that is declared pos or neg to be zero; declare it nonneg or nonpos"
        )
    point = {column.name: widest.primal[f"column {j}"] for j, column in enumerate(program.columns)}
    return replace(solution, primal=point)
