"""Prints the run-time requirements of pyproject.toml, with those of the extras that are named."""

import argparse
import tomllib
from pathlib import Path

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("extras", nargs="*")
parser.add_argument("--oldest", action="store_true", help="pin each to the oldest that it allows")
arguments = parser.parse_args()

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = (project["optional-dependencies"][name] for name in arguments.extras)
for group in project["dependencies"], *extras:
    for requirement in group:
        if requirement.startswith(project["name"]):
            continue
        pinned = requirement.replace(">=", "==")
        if arguments.oldest and "==" not in pinned:
            raise SystemExit(f"pyproject.toml: {requirement} states no oldest version")
        print(pinned if arguments.oldest else requirement)
