"""A variable of a program, with an entry for each point of its spans."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from lpcheck.exact.errors import InputError

from ..quantity import Quantity, tree_of
from .spans import Loop, Span, open_loops, whole
from .trees import Tree

Extent = Span | Callable[..., Span]
Bound = Any
"""A number, a function of the indices, or None."""


class Name(str):
    """Its identity tells a variable from one of the same name in another program."""


class Entry(NamedTuple):
    quantity: Quantity
    low: Tree | None
    high: Tree | None


class Variables:
    def __init__(self, name: str, spans: Sequence[Extent], low: Bound, high: Bound, integer: bool) -> None:
        if spans and callable(spans[0]):  # once, as on numbers
            spans = (spans[0](), *spans[1:])
        self.name, self.spans, self.bounds, self.integer = Name(name), spans, (low, high), integer
        self.entries: dict[tuple[int, ...], Entry] = {}
        self.loops: list[Loop] = []
        """If its size is symbolic; `generic` is then the entry at their indices."""
        self.generic: Entry | None = None
        self._declare((), generic=False)
        if self._is_symbolic:
            self._declare((), generic=True)

    _is_symbolic = False

    def __getitem__(self, key: Any) -> Quantity:
        """An index outside the spans is an error only in a row, so `lc.branch` can guard it."""
        indices = tuple(whole(index, "an index") for index in (key if type(key) is tuple else (key,)))
        if len(indices) != len(self.spans):
            raise InputError(f"{self.name} takes {len(self.spans)} indices, not {len(indices)}")
        if all(type(index) is int for index in indices):
            if indices in self.entries:
                return self.entries[indices].quantity
        elif self.generic is None:
            if any(_is_function(part) for part in (*self.spans, *self.bounds)):
                raise InputError(f"{self.name} has a fixed size and parts that are functions: use numbers")
            self._declare((), generic=True)
        return Quantity(("at", self.name, *map(tree_of, indices)))

    def __iter__(self) -> Iterator[Quantity]:
        raise InputError(f"loop over a span, as in lc.sum({self.name}[i] for i in lc.span(1, n))")

    def __repr__(self) -> str:
        return f"<variables {self.name}>"

    def _declare(self, indices: tuple[Any, ...], generic: bool) -> None:
        spans, bounds = self.spans, self.bounds  # as locals, so that a loop's snapshot sees into functions
        if len(indices) == len(spans):
            ends = (end(*indices) if _is_function(end) else end for end in bounds)
            quantity = Quantity(("at", self.name, *(i.tree if generic else Fraction(i) for i in indices)))
            entry = Entry(quantity, *(None if end is None else tree_of(end) for end in ends))
            if generic:
                self.generic, self.loops = entry, open_loops()[-len(spans) :]
            else:
                self.entries[indices] = entry
            return
        given = spans[len(indices)]
        over = given(*indices) if callable(given) else given
        if not isinstance(over, Span):
            raise InputError(f"{self.name} needs an lc.span for each index, or a function that gives one")
        if over.is_symbolic and not generic:
            self._is_symbolic = True
            return
        for i in Span(over.low, over.high, generic):
            self._declare((*indices, i), generic)


def _is_function(value: object) -> bool:
    return callable(value) and not hasattr(value, "is_number")  # a sympy symbol is callable too


def column_name(name: str, indices: Sequence[object]) -> str:
    return f"{name}[{','.join(map(str, indices))}]" if indices else str(name)
