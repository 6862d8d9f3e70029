import pytest

from dmapd_fleet.strategies import STRATEGIES


@pytest.fixture(params=list(STRATEGIES))
def strategy(request):
    return request.param
