"""Time `lpcheck derive` on the worst loss, against checking the certificate that it writes.

python benchmarks/derive.py
"""

import json
import os
import subprocess
import sys
import tempfile

_LINES = ("M=5 K=2 q=0 qp=0", "M=20 K=10 q=0 qp=0", "M=3 K=2")
_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def measure(line: str, folder: str) -> tuple[bytes, float, float]:
    """The output, processor seconds and peak MB of a command."""
    command = [sys.executable, "-m", "lpcheck", *line.split()]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"lpcheck {line} failed")
    return output, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * _RSS_UNIT / 1e6


def main() -> None:
    print("| fixed | pieces | processor seconds | times `verify` | peak MB |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for line in _LINES:
            output, used, peak = measure(f"derive worst-loss {line} --json --certificate c.json", folder)
            ratio, pieces = used / measure("verify c.json", folder)[1], len(json.loads(output)["pieces"])
            print(f"| `{line}` | {pieces} | {used:.1f} | {ratio:.1f} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    main()
