import os

from dmapd_fleet.gazebo.processes import ChildProcesses
from test.gazebo.witness import wait_for


def test_closing_ends_a_child_that_its_parent_passes_no_signal_to(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    processes = ChildProcesses(os.environ)
    processes.start("wrapper", "sh", "-c", 'sleep 600 > "$0" & wait', tmp_path / "pipe")
    with (tmp_path / "pipe").open() as pipe:
        processes.close()
        assert pipe.read() == ""  # The pipe ends when `sleep` does.
    assert processes.ended() == ("wrapper", 0)


def test_a_failure_is_told_from_an_orderly_end():
    processes = ChildProcesses(os.environ)
    processes.start("broken", "sh", "-c", "exit 3")
    assert wait_for(processes.ended) == ("broken", 3)
