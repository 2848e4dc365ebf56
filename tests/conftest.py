"""Fixtures for the whole suite."""

import pytest

from tests.needs import SHARED, need


@pytest.fixture(scope="session")
def shared_data():
    """The real data, read in place."""
    need((SHARED / "data").is_dir(), f"the real data are not at {SHARED / 'data'}")
    return SHARED / "data"
