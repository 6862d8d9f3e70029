import pytest

from test.core.shift import Shift


@pytest.mark.parametrize("seed", [*range(15), 1044, 1134])
def test_a_shift_in_which_everything_happens(seed, tmp_path):
    shift = Shift(seed, tmp_path)
    shift.run()
    assert shift.delivered
