"""Time whole commands on the clock, start-up included.

python benchmarks/commands.py
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

COMMANDS = (
    ("--help", 9),
    ("solve worst-loss M=1000 K=300 mean=0.3 gini=0.3 q=0.2 qp=0.05 --certificate c.json", 9),
    ("verify c.json", 9),
    ("audit", 3),
    ("audit --out report", 1),
    ("verify proofs", 3),
)


def seconds(line, folder):
    started = time.monotonic()
    subprocess.run(
        [sys.executable, "-m", "lpcheck", *line.split()], cwd=folder, capture_output=True, check=True
    )
    return time.monotonic() - started


def main():
    print("| command | median seconds |\n|---|--:|")
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(Path(__file__).resolve().parents[1] / "proofs", Path(folder) / "proofs")
        for line, runs in COMMANDS:
            print(
                f"| `lpcheck {line}` | {median(seconds(line, folder) for _ in range(runs)):.2f} |", flush=True
            )


if __name__ == "__main__":
    main()
