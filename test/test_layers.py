"""The direction of imports, and the names that users may rely on."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import dmapd_fleet

PACKAGE = Path(dmapd_fleet.__file__).parent
MANUAL = (Path(__file__).parents[1] / "docs/reference/python.md").read_text(encoding="utf-8")

# What each part may import, beside itself. A row may name only parts above it, so there can be no
# cycle. A module obeys the row with the longest name that it lies in.
MAY_IMPORT = {
    "core.model": "",
    "_kernel": "core.model",
    "core.routing": "core.model _kernel",
    "core.assignment": "core.model core.routing",
    "core.strategies": "core.model core.routing.router core.assignment.board "
    "core.assignment.trip_planner",
    "core.protocol": "core.model",
    "core.coordinator": "core.model core.routing.floor core.routing.restrictions "
    "core.routing.evacuation core.assignment core.strategies core.protocol",
    "core.warehouse": "core.model core.assignment.opening_hours core.coordinator.requests "
    "core.coordinator.orders",
    "core": "",
    "files": "core.model",
    "files.state": "core files",
    "drivers": "core.model core.protocol files.errors",
    "sim": "core files drivers.mock_door drivers.mock_lateness drivers.mock_lift",
    "web": "core.model files drivers.preflight sim.script sim.survey",
    "gazebo": "core.model files drivers",
    "bringup": "core.model core.strategies files drivers gazebo",
    "msg": "bringup.interfaces",
    "srv": "bringup.interfaces",
    "nodes": "core files drivers sim web gazebo bringup msg srv",
    "cli": "core.model core.strategies files drivers sim web bringup",
    "_api": "core files sim",
    "__init__": "_api core.model.requests",
}
# A driver is handed a node, and the launcher asks rclpy for the middleware's name.
SHELLS = (
    "nodes",
    "drivers.base",
    "drivers.nav2.action",
    "drivers.nav2.limiter",
    "drivers.pose.source",
    "drivers.ros_node",
    "drivers.velocity.driver",
    "bringup.environment",
)


def within(name, parents):
    return any(f"{name}.".startswith(f"{parent}.") for parent in parents)


def imported_by(path):
    """Dotted names, wherever in the file they are imported."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        match node:
            case ast.ImportFrom():
                assert not node.level, f"{path} has a relative import"
                yield from (f"{node.module}.{each.name}" for each in node.names)
            case ast.Import():
                yield from (each.name for each in node.names)
            case ast.Call(args=[ast.Constant(str(name))]):
                if ast.unparse(node.func).endswith("import_module"):
                    yield name


def module_name(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts)


# colcon generates packages in the place of msg.py and srv.py.
FILES = [
    path
    for path in sorted(PACKAGE.rglob("*.py*"))
    if path.suffix != ".pyc" and not module_name(path).startswith(("msg.", "srv."))
]
IMPORTS = [(module_name(path), name) for path in FILES for name in imported_by(path)]


def row_of(module):
    return max((row for row in MAY_IMPORT if within(module, [row])), key=len)


def test_the_table_lists_every_package_and_has_no_cycle():
    assert {row_of(module_name(path)) for path in FILES} == set(MAY_IMPORT)
    above = []
    for package, allowed in MAY_IMPORT.items():
        assert [name for name in allowed.split() if not within(name, above)] == [], package
        above.append(package)


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_a_package_imports_only_what_the_table_allows(package):
    allowed = [f"dmapd_fleet.{name}" for name in (package, *MAY_IMPORT[package].split())]
    ours = [(module, name) for module, name in IMPORTS if name.startswith("dmapd_fleet.")]
    assert [
        (m, name) for m, name in ours if row_of(m) == package and not within(name, allowed)
    ] == []


def test_the_core_has_no_clock_socket_thread_or_file():
    banned = "time", "socket", "threading", "pathlib", "os", "sqlite3"
    assert [(m, name) for m, name in IMPORTS if within(m, ["core"]) and within(name, banned)] == []


def test_only_the_shells_import_rclpy():
    assert [m for m, name in IMPORTS if within(name, ["rclpy"]) and not within(m, SHELLS)] == []


def sources(*packages):
    files = (path for path in FILES if within(module_name(path), packages))
    return {module_name(path): ast.parse(path.read_text(encoding="utf-8")) for path in files}


def test_only_the_ledger_changes_a_state_or_an_itinerary():
    owned = "state", "finished", "completion", "crew", "load", "picks", "picking", "itinerary"
    writers = {
        module
        for module, tree in sources("core").items()
        if not within(module, ["core.warehouse"])  # Its orders are no fleet's.
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and (node.attr == "follow" or (node.attr in owned and isinstance(node.ctx, ast.Store)))
        and ast.unparse(node.value) not in ("self", "job", "self._jobs[row]")
    }
    assert writers == {"core.assignment.ledger"}


def test_the_bundled_strategies_use_only_what_the_manual_offers_a_users():
    ours = [name for module, name in IMPORTS if within(module, ["core.strategies"])]
    below = [f"dmapd_fleet.core.{each}" for each in ("model", "routing", "assignment")]
    core = [name for name in ours if within(name, below)]
    assert {name.rpartition(".")[2] for name in core} <= set(dmapd_fleet.__all__)
    owners = "board", "distances", "robot", "order", "item", ".spec", "site"
    used = {
        node.attr
        for tree in sources("core.strategies").values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and ast.unparse(node.value).endswith(owners)
    }
    offered = used | {name for name in vars(dmapd_fleet.Board) if not name.startswith("_")}
    assert [name for name in offered if not re.search(rf"[`(] ?{name}\b|, {name}\b", MANUAL)] == []


def test_the_simulator_needs_no_ros():
    code = "import sys; from dmapd_fleet import *; sys.exit('rclpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_every_public_name_is_in_the_manual():
    assert [name for name in dmapd_fleet.__all__ if not re.search(rf"`{name}\b", MANUAL)] == []


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "config").symlink_to(Path(__file__).parents[1] / "config")
    names = {}
    for example in re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL):
        exec(example, names)
        assert names["summary"].completed == names["summary"].orders > 0
