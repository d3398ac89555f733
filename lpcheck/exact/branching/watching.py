"""What a caller may set around a search, however deep below it the search starts."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass
class Watch:
    describe: Callable[[], str] | None = None
    """Where the running search stands. Another thread may call it."""


watch: ContextVar[Watch | None] = ContextVar("lpcheck_watch", default=None)
may_pause: ContextVar[bool] = ContextVar("lpcheck_may_pause", default=False)


@contextmanager
def watching() -> Iterator[Watch]:
    token = watch.set(current := Watch())
    try:
        yield current
    finally:
        watch.reset(token)


@contextmanager
def pausing(is_allowed: bool = True) -> Iterator[None]:
    """A long search then returns early, `undecided` and with a `resume`."""
    token = may_pause.set(is_allowed)
    try:
        yield
    finally:
        may_pause.reset(token)
