"""Prints the run-time requirements of pyproject.toml, each pinned to the oldest that it allows."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in [*project["dependencies"], *extras["nodes"], *extras["ros"]]:
    if not requirement.startswith(project["name"]):
        pinned = requirement.replace(">=", "==")
        if "==" not in pinned:
            raise SystemExit(f"pyproject.toml: {requirement} states no oldest version")
        print(pinned)
