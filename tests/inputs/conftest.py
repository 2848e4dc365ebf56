"""A small area off Belize, for trying readers without a database."""

import pandas as pd
import pytest
import shapely

from reefgis.geo.measures import circles, measure_reefs
from reefgis.settings.study import StudySettings


@pytest.fixture(scope="session")
def reefs():
    shapes = circles([-87.8, -87.3, -87.7], [17.2, 17.3, 16.7], 2)
    return measure_reefs(shapes).assign(
        geom=shapes,
        reef_id=["001", "002", "R-3"],
        region=["Côte Nord", "Sur", "Sur"],
        habitat=float("nan"),
    )


@pytest.fixture(scope="session")
def settings():
    return StudySettings.parse(
        {
            "species": {name: {"preset": name} for name in ("trout", "emperor")},
            "sectors": {"commercial": {}, "sport": {}},
            "history": {"first_year": 1990, "last_year": 2020},
        }
    )


@pytest.fixture
def write(tmp_path):
    def write(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def write_layer(tmp_path):
    import geopandas

    def write_layer(shapes, file="layer.gpkg", /, crs=4326, layer=None, **columns):
        frame = geopandas.GeoDataFrame(pd.DataFrame(columns), geometry=list(shapes), crs=crs)
        frame.to_file(tmp_path / file, layer=layer, driver="KML" if ".kml" in file else None)
        return tmp_path / file

    return write_layer


@pytest.fixture
def box():
    """Covers the first reef."""
    return shapely.box(-87.9, 17.1, -87.7, 17.3)
