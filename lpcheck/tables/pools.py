"""Where batches of points run: joblib's processes on this machine, or a Dask cluster."""

import logging
import os
import re
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from lpcheck.exact.errors import InputError

from .worker import settle

MAX_WORKERS = 256
UNFINISHED = 2
"""The most tasks that a pool takes at once for each worker."""
POLL_SECONDS = 0.005

_ADDRESS = re.compile(r"([a-z]+://)?[^\s/]+:[0-9]{1,5}/?")
_CONNECT_SECONDS = 10
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Pool:
    submit: Callable[..., Any]
    """Takes a function and its arguments, and returns a future."""
    size: int


def check_workers(workers: int | None, dask: str | None) -> None:
    if workers is not None and dask is not None:
        raise InputError("a Dask cluster has its own workers; give either workers or dask")
    if workers is not None and not (isinstance(workers, int) and 1 <= workers <= MAX_WORKERS):
        raise InputError(f"cannot use {workers!r} workers; give a number from 1 to {MAX_WORKERS}")
    if dask is not None and not (isinstance(dask, str) and _ADDRESS.fullmatch(dask)):
        raise InputError(f"{dask!r} is not the address of a Dask scheduler; write it as tcp://HOST:PORT")


def cores() -> int:
    import joblib

    return joblib.cpu_count()


@contextmanager
def local(size: int) -> Iterator[Pool]:
    """New processes for each table. `joblib.Parallel` would keep them, and their stale modules."""
    from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

    executor = ProcessPoolExecutor(size, initializer=settle, initargs=(os.getpid(),), env=_ONE_THREAD)
    latest: Any = None

    def submit(*call: Any) -> Any:
        nonlocal latest
        latest = executor.submit(*call)
        return latest

    try:
        with _interrupts_ignored():
            submit(int)  # starts them all
        yield Pool(submit, size)
    except BrokenProcessPool:
        raise InputError("a worker process died, perhaps for lack of memory; use fewer workers") from None
    finally:
        # loky prints a traceback if it is stopped with a task outside its queue, which has room for them all.
        deadline = time.monotonic() + 2
        while latest and not (latest.running() or latest.done()) and time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
        executor.shutdown(kill_workers=True)


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """Processes inherit this, which spares a traceback from each if Ctrl-C comes while they start."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


@contextmanager
def cluster(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('Dask is not installed; run `pip install ".[dask]"` in lpcheck\'s folder') from None
    try:
        client = Client(address.rstrip("/"), timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, OverflowError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({_first_line(error)}); start one, or check the address"
        ) from None
    with _unlogged(), client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"the Dask cluster at {address} has no workers; start some") from None
        try:
            yield Pool(lambda *call: client.submit(*call, pure=False), len(client.nthreads()) or 1)
        except InputError:
            raise
        except Exception as error:  # Dask reports a lost scheduler or worker in many ways
            raise InputError(
                f"the Dask cluster at {address} failed ({_first_line(error)}); "
                "check that it is up, and that lpcheck is installed on its scheduler and workers"
            ) from error


@contextmanager
def _unlogged() -> Iterator[None]:
    """Dask would log a traceback for a failure that is reported here in one line."""
    logger = logging.getLogger("distributed.client")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def _first_line(error: Exception) -> str:
    return next(iter(str(error).splitlines()), type(error).__name__)
