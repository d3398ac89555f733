"""Solve a folder of integer programs exactly, beside SCIP's exact mode.

    python benchmarks/miplib.py FOLDER [NAME...] [--seconds S]

FOLDER/optima.tsv lists the files, with the columns `file`, `status` and `value`. `scip`, of release 10 or
later, is run if it is on the PATH, and `viprchk` is then given lpcheck's proof if it is there too. The exit
code is 1 if an answer is wrong or missing. Times are reported and never judged. It needs a system with fork.
"""

import argparse
import csv
import re
import shutil
import sys
import tempfile
from pathlib import Path

from processes import Run, program


def by_lpcheck(path: Path, seconds: int, scratch: Path, *options: str) -> Run:
    words = [sys.executable, "-m", "lpcheck", "solve", str(path), "--json", *options]
    run = program(words, seconds, scratch)
    found = re.search(r'"status": "(\w+)", "value": (?:"(\S+)"|null)', run.answer or "")
    run.answer = found and (found[2] or found[1])
    return run


def by_scip(path: Path, seconds: int, scratch: Path) -> Run:
    commands = ("set exact enable TRUE", f'read "{path}"', "optimize", "quit")
    run = program(["scip", *(word for command in commands for word in ("-c", command))], seconds, scratch)
    status = re.search(r"problem is solved \[(\w+)", run.answer or "")
    value = re.search(r"Exact Primal Bound : (\S+)", run.answer or "")
    run.answer = status and (value and value[1] if status[1] == "optimal" else status[1])
    return run


def is_accepted_as_vipr(path: Path, seconds: int, scratch: Path) -> bool:
    proof = scratch / "proof.vipr"
    proof.unlink(missing_ok=True)
    by_lpcheck(path, seconds, scratch, "--vipr", str(proof))
    return "Successfully verified" in (program(["viprchk", str(proof)], seconds, scratch).answer or "")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="only the files whose names start so")
    parser.add_argument("--seconds", type=int, default=120, help="processor time for one solver on one file")
    options = parser.parse_args()
    rows = csv.DictReader((options.folder / "optima.tsv").read_text().splitlines(), delimiter="\t")
    expected = {row["file"]: row["value"] or row["status"] for row in rows}
    names = [name for name in expected if name.startswith(tuple(options.names or [""]))]
    has_scip, has_vipr = shutil.which("scip"), shutil.which("viprchk")
    print(f"{'CPU seconds':24}{'lpcheck':>9}{'MiB':>6}{'SCIP':>9}")
    right, ours_total, theirs_total = 0, 0.0, 0.0
    with tempfile.TemporaryDirectory() as scratch:
        for name in names:
            job = options.folder / name, options.seconds, Path(scratch)
            ours, theirs = by_lpcheck(*job), by_scip(*job) if has_scip else None
            faults = [f"WRONG: {ours.answer or 'no answer'}"] * (ours.answer != expected[name])
            if has_vipr and not faults and not is_accepted_as_vipr(*job):
                faults.append("REJECTED by viprchk")
            right += not faults
            if theirs and theirs.answer != expected[name]:
                faults.append(f"SCIP: {theirs.answer or 'no answer'}")
            ours_total, theirs_total = ours_total + ours.cpu, theirs_total + (theirs.cpu if theirs else 0)
            times = f"{ours.cpu:9.2f}{ours.megabytes:6.0f}" + (
                f"{theirs.cpu:9.2f}" if theirs else f"{'-':>9}"
            )
            print(f"{name:24}{times}", *faults, flush=True)
    print(f"\n{right} of {len(names)} certified as expected" + ", and by viprchk" * bool(has_vipr))
    ratio = f", SCIP {theirs_total:.1f} s (ratio {ours_total / theirs_total:.2f})" if theirs_total else ""
    print(f"lpcheck {ours_total:.1f} s{ratio}")
    return int(right < len(names))


if __name__ == "__main__":
    sys.exit(main())
