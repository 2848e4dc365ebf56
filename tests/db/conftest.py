"""A test that asks for `location`, `study` or `db` runs once on each database."""

import itertools
import shutil

import pytest

from reefgis.db.database import Database
from tests.db.samples import is_postgis, make_study


@pytest.fixture(params=["geopackage", "postgis"])
def new_location(request, tmp_path):
    """Gives another free place for a study each time that it is called."""
    if request.param == "postgis":
        return request.getfixturevalue("postgis_server").url
    return (str(tmp_path / f"récif #{number} 100%.gpkg") for number in itertools.count()).__next__


@pytest.fixture
def location(new_location):
    return new_location()


@pytest.fixture(scope="session")
def sample_original(tmp_path_factory):
    path = tmp_path_factory.mktemp("sample") / "sample.gpkg"
    make_study(path)
    return path


@pytest.fixture
def sample_file(sample_original, tmp_path):
    """The sample study, for tests of the GeoPackage alone."""
    return shutil.copy(sample_original, tmp_path / "sample.gpkg")


@pytest.fixture
def study(location, sample_original):
    """The location of the sample study."""
    if is_postgis(location):
        make_study(location)
    else:
        shutil.copy(sample_original, location)
    return location


@pytest.fixture
def db(study):
    with Database.open(study) as database:
        yield database
