"""A number that an imported module rounded is made exact or refused, however it reaches the claim."""

import itertools
import sys

import pytest

import lpcheck as lc

_serial = itertools.count()


@pytest.fixture
def judge(tmp_path, monkeypatch):
    def judge(statements, conclusion, own=""):
        name = f"imported_state_{next(_serial)}"
        (tmp_path / f"{name}.py").write_text(statements)
        claim = f"@lc.claim(n=lc.integers(1))\ndef c(n):\n    return {conclusion}\n"
        path = tmp_path / f"{name}_claims.py"
        path.write_text(f"import lpcheck as lc\nfrom {name} import *\n{own}\n{claim}")
        monkeypatch.syspath_prepend(tmp_path)
        try:
            return lc.load(f"{path}:c").check(n=1).verdict
        finally:
            sys.modules.pop(name, None)

    return judge


@pytest.mark.parametrize(
    "statements, value",
    [
        ("N = int(0.29 * 100)", "N"),
        ("if 0.1 * 3 == 0.3:\n  def f(): return 29\nelse:\n  def f(): return 28", "f()"),
        ("L = []\ndef fill(t):\n  t.extend(k for k in range(40) if k * 0.1 <= 2.8)\nfill(L)", "len(L)"),
        ("A = [1]\nB = A\nB[0] = int(0.29 * 100)", "A[0]"),
        ("import numpy as np\nA = np.ones(2)\nV = A[1:]\nV[0] += 29e-18", "(A[1] - 1) * 10**18"),
    ],
)
def test_it_is_exact(judge, statements, value):
    assert judge(statements, f"lc.quantity({value}) == 29") == "tight"


@pytest.mark.parametrize(
    "statements, value",
    [
        ("def f():\n  print()\n  return int(0.29 * 100)\nN = f()", "N"),
        ("import argparse\nA = argparse.Namespace(rate=0.29)\nN = int(A.rate * 100)", "N"),
        ("def f(): pass\nf.size = int(0.29 * 100)", "f.size"),
        ("F = [lambda m=int(k / 100 * 100): m for k in range(30)]", "F[29]()"),
        (
            "import functools\nclass A:\n  @functools.cached_property\n  def m(s): return int(0.29 * 100)\n"
            "B = A()\nB.m",
            "B.m",
        ),
        (
            "import dataclasses\nONE = 1.0\n@dataclasses.dataclass\nclass A:\n  rate: float = 1 + 29e-18",
            "(A().rate - 1) * 10**18",
        ),
    ],
)
def test_it_is_not_violated(judge, statements, value):
    assert judge(statements, f"lc.quantity({value}) == 29") in ("tight", "undecided")


def test_a_name_set_anew_does_not_take_the_imported_value(judge):
    assert judge("N = int(0.29 * 100)", "lc.quantity(N) == 28", "N = 28") in ("tight", "undecided")
    assert judge("N = 28", "lc.quantity(N) == 28", "N = 28") == "tight"
