import re
from pathlib import Path

import pytest

import lpcheck as lc
from lpcheck import ula

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("package", [lc, ula])
def test_every_public_name_exists_and_is_documented(package):
    words = re.findall(r"\w+", (ROOT / "docs" / "api.md").read_text())
    for name in package.__all__:
        assert getattr(package, name) and name in words
