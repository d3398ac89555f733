"""A time limit for code that keeps none itself, such as a user's loop that builds a model."""

import ctypes
import signal
import sys
import threading
import time
from collections.abc import Callable
from types import FrameType
from typing import TypeVar

Outcome = TypeVar("Outcome")

_AGAIN = 0.05
"""Seconds until the next try, if an interruption was swallowed or had to wait."""


class Interrupted(BaseException):
    """The deadline has passed. A user's own `except Exception` must not catch it."""


def until(deadline: float | None, work: Callable[[], Outcome]) -> Outcome:
    """Does the work, or raises `Interrupted` soon after the deadline, which is a `time.monotonic` value.

    Only Python code and long integer arithmetic can be interrupted; a library's C code finishes first.
    """
    if deadline is None:
        return work()
    seconds = min(max(deadline - time.monotonic(), 1e-4), 1e8)
    return (_with_alarm if _alarm_is_free() else _with_watchdog)(seconds, work)


def _alarm_is_free() -> bool:
    return (
        hasattr(signal, "setitimer")
        and threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGALRM) == signal.SIG_DFL
    )


def _working(work: Callable[[], Outcome]) -> Outcome:
    """Its frame marks the span in which an interruption is safe."""
    return work()


def _may_interrupt(frame: FrameType | None, caller: FrameType) -> bool:
    """Not in an import, which would leave a library broken, nor in a `__del__`, which cannot raise."""
    while frame and not frame.f_code.co_filename.startswith("<frozen importlib"):
        if frame.f_code.co_name == "__del__":
            return False
        if frame.f_back is caller:
            return frame.f_code is _working.__code__
        frame = frame.f_back
    return False


def _with_alarm(seconds: float, work: Callable[[], Outcome]) -> Outcome:
    caller = sys._getframe()

    def ring(number: int, frame: FrameType | None) -> None:
        if _may_interrupt(frame, caller):
            raise Interrupted

    signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds, _AGAIN)
    try:
        return _working(work)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)


def _with_watchdog(seconds: float, work: Callable[[], Outcome]) -> Outcome:
    caller, thread, done = sys._getframe(), threading.get_ident(), threading.Event()

    def watch() -> None:
        wait = seconds
        while not done.wait(wait):
            wait = _AGAIN
            if _may_interrupt(sys._current_frames().get(thread), caller):
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(thread), ctypes.py_object(Interrupted)
                )

    watchdog = threading.Thread(target=watch, daemon=True)
    watchdog.start()
    try:
        return _working(work)
    finally:
        done.set()
        watchdog.join()
