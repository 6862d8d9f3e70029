"""Asks Gazebo itself, through its own `gz` tool, and not through the product."""

import contextlib
import json
import subprocess
import time

WORLD = "/world/rubikcell"


def wait_for(condition, timeout=240):
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.1)
    return result


def gz(gazebo, *arguments):
    command = [gazebo.program, *arguments]
    return subprocess.run(
        command, env=gazebo.environment(), capture_output=True, text=True, timeout=120, check=True
    ).stdout


def first_message(gazebo, topic):
    text = gz(gazebo, "topic", "--echo", "--json-output", "--num", "1", "--topic", topic)
    return json.loads(text.splitlines()[0])


def set_paused(gazebo, paused):
    types = "--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean"
    request = "--service", f"{WORLD}/control", "--timeout", "10000", "--req", f"pause: {paused}"
    wait_for(lambda: "true" in gz(gazebo, "service", *types, *request))


@contextlib.contextmanager
def recording_poses(gazebo, path):
    command = [gazebo.program, "topic", "-e", "--json-output", "-t", f"{WORLD}/dynamic_pose/info"]
    with (
        path.open("w") as file,
        subprocess.Popen(command, env=gazebo.environment(), stdout=file) as p,
    ):
        try:
            yield
        finally:
            p.kill()


def read_poses(path, names):
    """Each whole message so far, as its simulated time and the robots' positions."""
    samples = []
    for line in path.read_text().split("\n")[:-1]:
        message = json.loads(line)
        places = {each["name"]: position(each) for each in message["pose"]}
        samples.append((seconds(message["header"]["stamp"]), [places[name] for name in names]))
    return samples


def position(pose):
    # Protobuf's JSON leaves zeros out.
    return pose["position"].get("x", 0), pose["position"].get("y", 0)


def seconds(stamp):
    return int(stamp.get("sec", 0)) + stamp.get("nsec", 0) / 1e9
