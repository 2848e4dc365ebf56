"""One closure, saved in every format and coordinate system, closes the same reef."""

import shutil
import zipfile

import geopandas
import numpy as np
import pytest
import shapely

from reefgis.geo.measures import circles, measure_reefs
from reefgis.geo.overlay import ReefOutlines
from reefgis.inputs.zones import ClosureOptions, read_zones

pytestmark = pytest.mark.filterwarnings("ignore")
ZONE = shapely.Polygon([(179.8, -17.2), (180.25, -17.15), (180.2, -16.8), (179.85, -16.9)])
NAME = "Récif"


def wrapped(shape):
    return shapely.transform(shape, lambda xy: np.c_[(xy[:, 0] + 180) % 360 - 180, xy[:, 1]])


def cut_at_180(shape):
    east = shapely.affinity.translate(shape & shapely.box(180, -90, 190, 90), -360)
    return shapely.MultiPolygon([shape & shapely.box(170, -90, 180, 90), east])


@pytest.fixture(scope="module")
def closed_shares():
    lon, lat = np.meshgrid(np.linspace(179.7, 180.3, 13), np.linspace(-17.3, -16.7, 13))
    shapes = circles(lon.ravel(), lat.ravel(), 2)
    reefs = measure_reefs(shapes).assign(geom=shapes, reef_id=[f"r{i}" for i in range(lon.size)])
    outlines = ReefOutlines(shapes)
    expected = outlines.cover(np.array([ZONE])).share
    assert ((expected > 0.05) & (expected < 0.95)).sum() > 10

    def check(path, named=True, **options):
        zones, _ = read_zones(path, ClosureOptions(**options), reefs, 180, ["commercial"])
        assert outlines.cover(zones.geom.to_numpy()).share == pytest.approx(expected, abs=0.002)
        assert not named or zones.name[0] == NAME

    return check


def save(path, shapes=(ZONE,), crs=4326, **options):
    frame = geopandas.GeoDataFrame({"name": [NAME] * len(shapes)}, geometry=list(shapes), crs=4326)
    frame.to_crs(crs).to_file(path, **options)
    return path


def zipped(path, files, folder="", rename=str):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, folder + rename(file.name))
        archive.writestr("__MACOSX/._z.shp", "resource fork")
    return path


@pytest.mark.parametrize("crs", [4326, 3460, 32760, 3857, 3832, "+proj=merc +R=6371000 +lon_0=170"])
@pytest.mark.parametrize("ending", ["shp", "gpkg", "fgb"])
def test_any_coordinate_system(tmp_path, closed_shares, ending, crs):
    closed_shares(save(tmp_path / f"z.{ending}", crs=crs))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("z.geojson", {}),
        ("z.json", {"driver": "GeoJSON", "crs": 3460}),
        ("z.kml", {"driver": "KML"}),
        ("z.gdb", {"driver": "OpenFileGDB", "crs": 3460}),
        ("a zone! #1; é.gpkg", {}),
    ],
)
def test_any_format(tmp_path, closed_shares, name, options):
    saved = save(tmp_path / f"saved.{name.rpartition('.')[2]}", **options)
    closed_shares(saved.rename(tmp_path / name))


@pytest.mark.parametrize(("folder", "rename"), [("", str), ("a/b/", str), ("a\\", str.upper)])
def test_a_zipped_shapefile(tmp_path, closed_shares, folder, rename):
    save(tmp_path / "z.shp")
    closed_shares(zipped(tmp_path / "all.ZIP", list(tmp_path.glob("z.*")), folder, rename))


def test_kmz_and_a_zipped_geodatabase(tmp_path, closed_shares):
    closed_shares(zipped(tmp_path / "z.kmz", [save(tmp_path / "doc.kml", driver="KML")]))
    save(tmp_path / "z.gdb", driver="OpenFileGDB")
    closed_shares(shutil.make_archive(tmp_path / "gdb", "zip", tmp_path, "z.gdb"))


@pytest.mark.parametrize("encoding", ["UTF-8", "CP1252"])
@pytest.mark.parametrize("cpg", [None, "kept", "UTF-8", "", "nonsense"])
def test_any_code_page_file_or_none(tmp_path, closed_shares, encoding, cpg):
    path = save(tmp_path / "z.shp", encoding=encoding)
    if cpg is None:
        (tmp_path / "z.cpg").unlink()
    elif cpg != "kept":
        (tmp_path / "z.cpg").write_text(cpg, encoding="ascii")
    closed_shares(path)


SPELLINGS = {
    "a jump at 180": [wrapped(ZONE)],
    "cut at 180": [cut_at_180(ZONE)],
    "two features": list(cut_at_180(ZONE).geoms),
    "past -180": [shapely.affinity.translate(ZONE, -360)],
    "Z": [shapely.force_3d(ZONE, -20)],
    "collection": [shapely.GeometryCollection([shapely.Point(180, -17), ZONE, ZONE.boundary])],
    "empty and missing": [ZONE, shapely.Polygon(), None],
    "twice and overlapping": [ZONE, ZONE, ZONE.buffer(-0.05)],
    "parts that overlap": [shapely.MultiPolygon([ZONE, ZONE.buffer(-0.05)])],
    "a closed line": [shapely.LineString(ZONE.exterior)],
}


@pytest.mark.parametrize("shapes", SPELLINGS.values(), ids=SPELLINGS)
def test_any_spelling_of_the_shape(tmp_path, closed_shares, shapes):
    closed_shares(save(tmp_path / "z.gpkg", shapes))


def test_measures_are_ignored(tmp_path, closed_shares):
    import pyogrio.raw

    corners = ", ".join(f"{x} {y} 5" for x, y in ZONE.exterior.coords)
    wkb = shapely.to_wkb([shapely.from_wkt(f"POLYGON M (({corners}))")], flavor="iso")
    path = str(tmp_path / "z.gpkg")
    pyogrio.raw.write(path, wkb, [], [], geometry_type="Unknown", crs="EPSG:4326")
    closed_shares(path, named=False)


CORNERS = {
    "degrees and minutes": "Zone,Point,Latitude,Longitude\nRécif,1,17°12'S,179°48'E\n"
    ",3,16°48'S,179°48'W\n,2,17°09.0'S,179°45'W\n,4,16°54'00\"S,179°51'E\n",
    "split columns": "zone;lat_deg;lat_min;lon_deg;lon_min\nRécif;-17;12;179;48\n"
    "Récif;-17;9;-179;45\nRécif;-16;48;-179;48\nRécif;-16;54,0;179;51\nRécif;-17;12;179;48\n",
    "hemisphere in the header": "name,Latitude (S),lon\nRécif,17 12,179.8\nRécif,17 09,180.25\n"
    "Récif,16 48,180.2\nRécif,16 54,179.85\n",
    "printed": "Récif\n1. 17°12\u2032S, 179°48\u2032E\n2. 17°09\u2032S, 179°45\u2032W\n"
    "3. 16°48\u2032 south, 179°48\u2032 west\n4. 16°54\u2032S, 179°51\u2032E\n",
}


@pytest.mark.parametrize("text", CORNERS.values(), ids=CORNERS)
def test_a_table_of_corners(write, closed_shares, text):
    closed_shares(write(text))
