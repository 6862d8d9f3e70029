import pytest

from test.core.shifts.battery_shift import WindowedBatteryShift, WindowedHarshBatteryShift
from test.core.shifts.failover_shift import FailoverShift, FailoverToteShift
from test.core.shifts.mishap_shift import MishapShift
from test.core.shifts.rough_shift import (
    RoughShift,
    RoughToteShift,
    WindowedMishapShift,
    WindowedShift,
    WindowedToteShift,
)
from test.core.shifts.rules_shift import RulesShift, RulesToteShift, WindowedRulesToteShift
from test.core.shifts.shift import Shift
from test.core.shifts.tote_shift import ToteShift


@pytest.mark.parametrize("seed", [*range(5), 274, 1044, 1134])
@pytest.mark.slow
def test_a_shift_in_which_everything_happens(seed, tmp_path):
    shift = Shift(seed, tmp_path)
    shift.run()
    assert shift.delivered


@pytest.mark.parametrize("seed", [*range(6), 128])
@pytest.mark.slow
def test_a_shift_with_restored_backups_edited_sites_and_bottlenecks(seed, tmp_path):
    shift = RoughShift(seed, tmp_path)
    shift.run()
    assert shift.delivered


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_a_shift_under_the_windowed_router(seed, tmp_path):
    shift = WindowedShift(seed, tmp_path)
    shift.run()
    assert shift.delivered


@pytest.mark.parametrize(
    ("kind", "seed"),
    [(WindowedBatteryShift, 1), (WindowedBatteryShift, 16), (WindowedHarshBatteryShift, 8)],
)
@pytest.mark.slow
def test_a_shift_on_small_batteries_under_the_windowed_router(kind, seed, tmp_path):
    shift = kind(seed, tmp_path)
    shift.run()
    assert shift.delivered


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        *((ToteShift, seed) for seed in range(8)),
        *((RoughToteShift, seed) for seed in range(4)),
        *((WindowedToteShift, seed) for seed in range(2)),
    ],
)
@pytest.mark.slow
def test_a_shift_with_totes_and_holds(kind, seed, tmp_path):
    shift = kind(seed, tmp_path)
    shift.run()
    assert shift.delivered
    assert shift.strategy == "adaptive" or shift.most_totes_used == 1


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        *((MishapShift, seed) for seed in range(6)),
        (WindowedMishapShift, 0),
        (WindowedMishapShift, 1),
    ],
)
@pytest.mark.slow
def test_a_shift_with_bodies_and_loads_that_go_astray(kind, seed, tmp_path):
    shift = kind(seed, tmp_path)
    shift.run()
    assert shift.delivered and (shift.asked or shift.dropped)


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        *((RulesShift, seed) for seed in range(5)),
        (RulesToteShift, 103),
        *((kind, seed) for kind in (RulesToteShift, WindowedRulesToteShift) for seed in range(2)),
    ],
)
@pytest.mark.slow
def test_a_shift_with_zones_doors_errands_and_alarms(kind, seed, tmp_path):
    shift = kind(seed, tmp_path)
    shift.run()
    assert shift.delivered


@pytest.mark.parametrize("kind", [FailoverShift, FailoverToteShift])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_a_shift_whose_leader_is_killed_frozen_and_cut_off(kind, seed, tmp_path):
    shift = kind(seed, tmp_path)
    shift.run()
    assert shift.delivered and shift.leader.coordinator.term > 10


def test_the_shifts_with_totes_do_batch_orders_and_pick_held_ones(tmp_path):
    shifts = [ToteShift(seed, tmp_path) for seed in (0, 1)]
    for shift in shifts:
        shift.run()
    assert any(shift.most_totes_used > 1 and shift.held_loads for shift in shifts)
