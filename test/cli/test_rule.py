"""`--lockstep` and `--no-lockstep`."""

import json

import pytest

from test.cli.test_run import write_corridor


@pytest.mark.parametrize(
    ("flag", "turn", "lockstep"),
    [("", 0, True), ("", 1, False), ("--lockstep", 1, True), ("--no-lockstep", 0, False)],
)
def test_the_output_says_which_rule_was_used(dmapd, flag, turn, lockstep):
    write_corridor(durations={"turn": turn})
    assert json.loads(dmapd(f"run s.yaml --json {flag}").out)["lockstep"] is lockstep
    compared = json.loads(dmapd(f"compare s.yaml --json {flag}").out)
    assert {each["lockstep"] for each in compared.values()} == {lockstep}
    for verb in "run", "compare":
        assert ("lockstep" if lockstep else "token server's") in dmapd(f"{verb} s.yaml {flag}").out


@pytest.mark.parametrize("verb", ["run", "compare"])
def test_lockstep_with_a_delay_is_bad_input(dmapd, verb):
    write_corridor()
    message = "dmapd: --lockstep: in lockstep no robot may be late, but there is a delay of 0.1\n"
    assert dmapd(f"{verb} s.yaml --lockstep --delay 0.1") == (2, "", message)
