"""A command's own processor time and peak memory. It needs a POSIX system."""

import os
import resource
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Run:
    answer: str | None
    cpu: float
    megabytes: float = 0


def megabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def program(words: list[str], seconds: int, scratch: Path) -> Run:
    """The answer is all that the program printed. It is stopped at `seconds` of processor time."""

    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))

    with (log := scratch / "log").open("wb") as output:
        child = subprocess.Popen(words, stdout=output, stderr=output, preexec_fn=limit)
        _, child.returncode, usage = os.wait4(child.pid, 0)
    return Run(log.read_text(errors="replace"), usage.ru_utime + usage.ru_stime, megabytes(usage))
