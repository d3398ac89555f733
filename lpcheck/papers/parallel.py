"""Independent jobs on all cores."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

FEW = 4
"""Up to this many jobs take less time than starting workers does."""


def spread(function: Callable[[Job], Outcome], jobs: Sequence[Job]) -> Iterator[Outcome]:
    """Like `map`: the outcomes come in the order of the jobs."""
    if len(jobs) <= FEW:
        return map(function, jobs)
    from joblib import Parallel, delayed

    workers = Parallel(n_jobs=-1, batch_size=1, pre_dispatch="all", return_as="generator")
    return workers(delayed(function)(job) for job in jobs)
