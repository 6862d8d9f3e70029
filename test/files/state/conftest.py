import pytest


@pytest.fixture(params=["sqlite", "postgresql"])
def state(request, tmp_path):
    """Each kind of store in turn."""
    if request.param == "sqlite":
        return tmp_path / "fleet.db"
    return request.getfixturevalue("postgresql").new_database()
