"""`--resume` after one of the user's modules was edited."""

import os
import sys
from pathlib import Path

import pytest

from lpcheck.tables import sources

CLAIM = """
import importlib.util, os, sys
import lpcheck as lc
{top}

@lc.claim(n=lc.integers(0))
def below(n):
    if n == 6 and os.path.exists("fail"):
        raise ValueError("as asked")
    if n < 2:
        return lc.quantity(n) <= 4
    {inside}
    return lc.quantity(n) <= LIMIT
"""
BY_PATH = """
spec = importlib.util.spec_from_file_location("unlisted", os.path.abspath("far/far_limits/deep.py"))
unlisted = importlib.util.module_from_spec(spec)
spec.loader.exec_module(unlisted)
"""
IMPORT = "from far_limits.deep import LIMIT"
DEEP = Path("far/far_limits/deep.py")


def forget():
    for name in ("far_limits", "far_limits.deep"):
        sys.modules.pop(name, None)


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    DEEP.parent.mkdir(parents=True)
    DEEP.with_name("__init__.py").touch()
    DEEP.write_text("LIMIT = 4\n")
    Path("near").mkdir()
    monkeypatch.syspath_prepend(tmp_path / "far")
    yield
    forget()


@pytest.mark.parametrize(
    ("top", "inside", "workers"),
    [(IMPORT, "", 1), ("", IMPORT, 1), ("", IMPORT, 2), (BY_PATH, "LIMIT = unlisted.LIMIT", 1)],
    ids=["at load", "lazily", "only in workers", "by its path"],
)
def test_rows_from_before_an_edit_are_not_kept(lpcheck, top, inside, workers):
    def table(*more, workers=1):
        forget()
        return lpcheck("table", "near/c.py:below", "n=0..9", "--out", "t.csv", "--workers", workers, *more)

    Path("near/c.py").write_text(CLAIM.format(top=top, inside=inside))
    Path("fail").touch()
    assert "holds 6 of" in table(workers=workers).err
    Path("fail").unlink()
    saved = Path("t.csv.partial").read_bytes()

    DEEP.write_text("LIMIT = 100\n")
    refused = table("--resume")
    assert refused.code == 2 and "deep.py, which below uses, has changed" in refused.err
    assert Path("t.csv.partial").read_bytes() == saved
    assert "starting again" in table().err and "violated" not in Path("t.csv").read_text()

    DEEP.write_text("LIMIT = 4\n")
    Path("t.csv.partial").write_bytes(saved)
    assert "resuming" in table("--resume").err and Path("t.csv").read_text().count("violated") == 5


def test_a_module_may_move_but_not_be_replaced(monkeypatch):
    record = "far_limits.deep", os.path.abspath(DEEP), sources.digest(DEEP)
    Path("far").rename("moved")
    assert sources.has_changed(*record)
    monkeypatch.syspath_prepend(os.path.abspath("moved"))
    assert not sources.has_changed(*record)
    Path("moved/far_limits/deep.py").write_text("LIMIT = 5\n")
    assert sources.has_changed(*record)


def test_libraries_are_not_the_users():
    assert not {"os", "click", "lpcheck"} & sources.loaded().keys() and __name__ in sources.loaded()
