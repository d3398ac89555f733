"""What a program holds."""

from dataclasses import dataclass
from typing import NamedTuple

from lpcheck.exact.model import Sense

from .spans import Loop, Place
from .trees import Tree
from .variables import Variables


class Requirement(NamedTuple):
    name: str
    relation: Tree
    loops: tuple[Loop, ...]
    numbers: list[int]
    """The indices of the loops on numbers that enclose it."""
    place: Place


@dataclass(frozen=True)
class Parts:
    variables: dict[str, Variables]
    rows: list[Requirement]
    sense: Sense
    objective: Tree
    place: Place
    """Of the objective."""


class Names:
    """Hands out distinct names: step, step_2, and so on."""

    def __init__(self) -> None:
        self.counts: dict[str, int] = {}

    def new(self, name: str, indices: str = "") -> str:
        wanted = found = name + indices
        while found in self.counts:
            self.counts[wanted] += 1
            found = f"{name}_{self.counts[wanted]}{indices}"
        self.counts[found] = 1
        return found
