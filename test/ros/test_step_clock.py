"""Steps never run backwards, whatever the ROS clock does."""

from types import SimpleNamespace

import pytest

from dmapd_fleet.timing.step_clock import StepClock


@pytest.fixture
def time():
    return SimpleNamespace(ros=1000.0, steady=0.0)


def clock_on(time, speed=2.0, sim_time=False, saved=None):
    return StepClock(lambda: time.ros, speed, sim_time, saved, lambda: time.steady)


def wait(time, seconds):
    time.ros += seconds
    time.steady += seconds


def test_it_stands_still_until_it_starts(time):
    clock = clock_on(time)
    wait(time, 9)
    assert clock.now() == 0
    clock.start()
    wait(time, 3)
    assert (clock.now(), clock.time_of(6)) == (6, time.ros)


@pytest.mark.parametrize(
    ("speed", "sim_time", "ros", "step"),
    [(2.0, False, 1060, 120), (5.0, False, 1060, 40), (2.0, True, 1060, 40), (2.0, False, 3, 40)],
    ids=["alike", "other speed", "other kind of time", "clock set back"],
)
def test_a_restart_goes_on_by_the_old_clock_or_else_from_beyond_its_last_step(
    time, speed, sim_time, ros, step
):
    first = clock_on(time)
    first.start()
    wait(time, 17)
    assert first.now() == 34
    time.ros = ros
    second = clock_on(time, speed, sim_time, first.saved())
    second.start()
    assert second.now() == step


@pytest.mark.parametrize(("sim_time", "leap"), [(False, 3600), (False, -600), (True, -900)])
def test_setting_the_clock_or_resetting_a_simulation_changes_nothing(time, sim_time, leap):
    clock = clock_on(time, sim_time=sim_time)
    clock.start()
    wait(time, 5)
    assert clock.now() == 10
    time.ros += leap
    assert clock.now() == 10
    wait(time, 1)
    assert clock.now() == 12
