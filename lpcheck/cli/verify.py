"""`lpcheck verify`: check certificates."""

import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from lpcheck.checker import Rejected, TooSlow, Unreadable, read
from lpcheck.exact.text import printable
from lpcheck.papers.verification import ARITHMETIC_ONLY, examine

from .common import BAD_INPUT, DONE, FOUND, json_option, print_json, printing_aside, seconds_option, warn

if TYPE_CHECKING:
    from lpcheck.api import Claim

_PATH = click.Path(path_type=Path, readable=False)
_ALONE_SECONDS, _FEW_FILES, _WORTH_SPREADING = 0.3, 40, 10
"""Workers start if more than a few files are left, and many times as many as were checked in this time."""


@click.command("verify")
@click.argument("paths", type=_PATH, nargs=-1, required=True, metavar="PATH...")
@click.option("--problem", type=_PATH, metavar="FILE", help="Confirm that it is about this MPS or LP file.")
@click.option("--claim", "reference", metavar="CLAIM", help="Confirm that it is about this claim or paper.")
@seconds_option(None, "Allow S seconds for a small certificate, in place of 1.")
@json_option
def command(
    paths: tuple[Path, ...], problem: Path | None, reference: str | None, seconds: float | None, as_json: bool
) -> int:
    """Check certificates, and say what each establishes.

    A folder stands for every .json file below it. Exits with 1 if a certificate is rejected, and otherwise
    with 2 if a file cannot be read as one.
    """
    files = [file for path in paths for file in list(_files(path)) or [path]]
    reports = []
    for report in _reports(files, problem, reference, seconds):
        reports.append(report)
        _show(report, as_json)
    statuses = [report["status"] for report in reports]
    if len(reports) > 1 and not as_json:
        partly = sum(report.get("scope") == "arithmetic" for report in reports)
        rest = f", {partly} of them in their arithmetic only" if partly else ""
        click.echo(f"{statuses.count('verified')} of {len(reports)} certificates verified{rest}")
    return FOUND if "rejected" in statuses else BAD_INPUT if "unreadable" in statuses else DONE


def _reports(
    files: list[Path], problem: Path | None, reference: str | None, seconds: float | None
) -> Iterator[dict[str, str]]:
    """In order. A long batch goes on on all cores, and comes back here if a worker is lost."""
    check, started, done = _checking(problem, reference, seconds), time.monotonic(), 0
    while done < len(files) and time.monotonic() - started < _ALONE_SECONDS:
        yield check(files[done])
        done += 1
    left = files[done:]
    is_long = len(left) > max(_FEW_FILES, _WORTH_SPREADING * done)
    if is_long and not reference and all(map(os.path.isfile, left)):  # a user's file is run only here
        from lpcheck.papers.parallel import spread

        with suppress(RuntimeError, MemoryError, OSError):
            for report in spread(partial(_in_worker, os.getcwd(), problem, seconds), left):
                yield report
                done += 1
    yield from map(check, files[done:])


def _checking(
    problem: Path | None, reference: str | None, seconds: float | None
) -> Callable[[Path], dict[str, str]]:
    claim, claims = None, {}
    if reference:
        from lpcheck.papers.catalogue import load, select

        with printing_aside():
            entries, is_whole = select(reference)
            claims = {entry.statement.id: entry.statement.claim for entry in entries}
            if len(entries) == 1 and not is_whole:
                claim = entries[0].statement.claim or load(reference)  # which says why there is none
    return lambda file: _verify(file, problem, claim or _named(file, claims), seconds)


def _in_worker(folder: str, problem: Path | None, seconds: float | None, file: Path) -> dict[str, str]:
    os.chdir(folder)  # a worker outlives the command that started it
    return _verify(file, problem, None, seconds)


def _named(file: Path, claims: "Mapping[str, Claim | None]") -> "Claim | None":
    """Of a paper's claims, the one that the certificate names. What is wrong with the file is said later."""
    with suppress(Rejected, Unreadable):
        name = read(file).get("claim") if claims and os.path.isfile(file) else None
        return claims.get(name) if isinstance(name, str) else None
    return None


def _files(path: Path) -> Iterator[Path]:
    """The .json files below a folder, and the folders that cannot be listed. Links to folders may loop."""
    waiting = [(path, True)]
    while waiting:
        current, is_folder = waiting.pop()
        if not is_folder:
            # macOS leaves a ._name.json beside each file on a foreign disk.
            if current.suffix.lower() == ".json" and not current.name.startswith("._"):
                yield current
            continue
        try:
            with os.scandir(current) as entries:
                found = [(current / entry.name, entry.is_dir(follow_symlinks=False)) for entry in entries]
            waiting += sorted(found, reverse=True)
        except OSError:
            yield current


def _verify(file: Path, problem: Path | None, claim: "Claim | None", seconds: float | None) -> dict[str, str]:
    try:
        if os.path.isdir(file) and os.access(file, os.R_OK) and not os.path.islink(file):
            raise Unreadable("it holds no .json file; give a certificate, or a folder of them")
        with printing_aside():
            statement, scope, trust = examine(file, problem, claim, seconds)
        report = {"file": str(file), "status": "verified", "statement": statement, "scope": scope}
        return report | ({"trust": trust} if trust else {})
    except Unreadable as error:
        status, reason = "unreadable", str(error)
    except TooSlow as error:
        status, reason = "rejected", f"{error}, so it is not checked; allow more with --seconds"
    except Rejected as error:
        status, reason = "rejected", f"{error}; do not rely on it, and make it again"
    except (ArithmeticError, RecursionError) as error:
        status, reason = "rejected", f"it cannot be checked ({type(error).__name__}); do not rely on it"
    return {"file": str(file), "status": status, "reason": reason}


def _show(report: dict[str, str], as_json: bool) -> None:
    file, status = report["file"], report["status"]
    if status == "unreadable":
        warn(f"{file}: {report['reason']}")
    if as_json:
        print_json(report)
    elif status != "unreadable":
        headline = "verified in its arithmetic only" if report.get("scope") == "arithmetic" else status
        sentence = report.get("reason") or report["statement"].removeprefix(ARITHMETIC_ONLY)
        click.echo(printable(f"{file}: {headline}: {sentence}"))
