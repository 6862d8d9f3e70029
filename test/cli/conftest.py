from typing import NamedTuple

import pytest

from dmapd_fleet.cli.main import main


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def dmapd(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        return Result(main([*line.split(), *map(str, more)]), *capsys.readouterr())

    return run
