"""The package as pip users get it, away from the checkout."""

import json
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from xml.etree import ElementTree

import pytest

from dmapd_fleet import _kernel
from dmapd_fleet.files.version import VERSION
from test.bringup.running import ROOT, SMALL, Job


def files(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder) for path in paths if path.suffix not in (".pyc", ".so")}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A folder that holds the wheel's files, built by way of the source distribution."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder]
    subprocess.run([*build, "--sdist", ROOT], check=True, cwd=folder)
    shutil.unpack_archive(next(folder.glob("*.tar.gz")), folder / "sdist")
    (source,) = (folder / "sdist").iterdir()
    assert files(source / "src") == files(ROOT / "src")
    # setuptools compiles nothing if it finds a kernel that is newer than its sources.
    built = source / "build" / f"lib.{sysconfig.get_platform()}-{sys.implementation.cache_tag}"
    (built / "dmapd_fleet").mkdir(parents=True)
    shutil.copy(_kernel.__file__, built / "dmapd_fleet")
    subprocess.run([*build, "--wheel", source], check=True, cwd=folder)
    (wheel,) = folder.glob("*.whl")
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-compile"]
    subprocess.run([*install, "--target", folder / "site", wheel], check=True)
    return folder / "site"


def test_the_wheel_has_every_file_of_the_package(installed):
    assert files(ROOT / "dmapd_fleet") <= files(installed / "dmapd_fleet")
    for name in ("config", "msg", "srv"):
        assert files(ROOT / name) == files(installed / "dmapd_fleet" / "share" / name)


def test_the_wheel_runs_the_bundled_scenario(installed, tmp_path):
    def run(*words):
        with Job([sys.executable, *words], tmp_path, PYTHONPATH=str(installed)) as job:
            assert job.status() == 0
        return job.output

    assert str(installed) in run("-c", "import dmapd_fleet._kernel as k; print(k.__file__)")
    summary = json.loads(run(installed / "bin" / "dmapd", "run", "--json"))
    assert summary["completed"] == summary["orders"] > 0


def test_the_wheel_runs_on_the_ros_graph(installed, tmp_path, ros_domain):
    (tmp_path / "small.yaml").write_text(SMALL)
    words = "sim scenario:=small.yaml speed:=30 exit_when_done:=true port:=0 rviz:=false"
    command = [sys.executable, installed / "bin" / "dmapd", *words.split()]
    with Job(command, tmp_path, PYTHONPATH=str(installed)) as job:
        assert job.status() == 0


def test_pip_and_colcon_state_one_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert ElementTree.parse(ROOT / "package.xml").findtext("version") == project["version"]
    assert project["version"] == VERSION
