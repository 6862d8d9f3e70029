import pytest

from test.core.warehouse.shift import WarehouseShift


@pytest.mark.parametrize("seed", [0, 1, 11, 12, 17, 19, 20, 22])
@pytest.mark.slow
def test_a_warehouse_shift_in_which_everything_happens(seed):
    shift = WarehouseShift(seed)
    shift.run()
    assert shift.restarts and shift.book.totals.completed


@pytest.mark.slow
def test_a_late_copy_of_a_refused_addition_picks_nothing():
    WarehouseShift(223).run()
