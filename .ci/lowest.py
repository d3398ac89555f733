"""Prints each dependency of pyproject.toml and of its extra `dask`, pinned at its lowest declared version."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
    name, lowest = requirement.split(",")[0].split(">=")
    print(f"{name}=={lowest}")
