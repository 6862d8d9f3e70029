"""The direction of imports, and the names that users may rely on."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import dmapd_fleet

PACKAGE = Path(dmapd_fleet.__file__).parent
MANUAL = (Path(__file__).parents[2] / "docs/python-api.md").read_text(encoding="utf-8")
LAYERS = ["_kernel", "model", "routing", "assignment", "strategies", "fleet"]


def imports(folder):
    for path in (PACKAGE / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield node.module
            elif isinstance(node, ast.Import):
                yield from (each.name for each in node.names)


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_the_brain_imports_only_downwards_and_has_no_clock_socket_thread_or_file(layer):
    modules = set(imports(layer))
    ours = {name.split(".")[1] for name in modules if name.startswith("dmapd_fleet.")}
    assert ours <= set(LAYERS[: LAYERS.index(layer) + 1])
    assert not modules & {"rclpy", "time", "socket", "threading", "pathlib", "os", "sqlite3"}


def test_the_simulator_needs_no_ros():
    code = "import sys; from dmapd_fleet import *; sys.exit('rclpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_every_public_name_is_in_the_manual():
    assert [name for name in dmapd_fleet.__all__ if not re.search(rf"`{name}\b", MANUAL)] == []


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "config").symlink_to(Path(__file__).parents[2] / "config")
    names = {}
    for example in re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL):
        exec(example, names)
        assert names["summary"].completed == names["summary"].orders > 0
