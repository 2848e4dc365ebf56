import json
import sqlite3
import zipfile

import pytest
import shapely

from reefgis.errors import ChoiceNeeded, InputError
from reefgis.inputs import limits
from reefgis.inputs.inspection import inspect_file
from reefgis.inputs.options import FileOptions
from reefgis.study.strategies.closures import ClosureOptions, read_closure


@pytest.fixture
def read(reefs, settings):
    return lambda path, **options: read_closure(
        path, ClosureOptions.parse(options), reefs, -88, settings
    )


def asked(read, path, **options):
    with pytest.raises(ChoiceNeeded) as choice:
        read(path, **options)
    return choice.value


def test_a_file_with_no_crs_asks_for_one(read, write_layer, box):
    path = write_layer([box], "z.shp")
    path.with_suffix(".prj").unlink()
    assert asked(read, path).option == "--crs"
    assert "look like degrees" in str(asked(read, path, crs="EPSG:32616"))
    assert read(path, crs="EPSG:4326").zones.geom[0].equals(box)


def test_several_layers_are_listed_unless_only_one_has_polygons(read, write_layer, box):
    path = write_layer([box], layer="a")
    write_layer([box.centroid], layer="towns")
    assert len(read(path).zones) == 1
    write_layer([box], layer="b")
    assert asked(read, path).choices == ["a", "b"]
    assert [len(read(path, layer=layer).zones) for layer in ("b", "*")] == [1, 2]
    assert inspect_file(path, FileOptions())["layers"] == ["a", "towns", "b"]


@pytest.mark.parametrize("column", ["TYPE", "zone_type", "IUCN_CAT", "Zone", "name"])
def test_mixed_types_are_listed_and_each_choice_works(read, write_layer, box, column):
    path = write_layer([box] * 3, **{column: ["No-take", "General use", "Fisher's"]})
    choice = asked(read, path)
    assert choice.option == "--where"
    assert [len(read(path, where=where).zones) for where in choice.choices] == [1, 1, 1]
    assert len(read(path, all_types=True).zones) == 3
    assert inspect_file(path, FileOptions())["type_column"] == column


def test_a_bare_type_beside_unfamiliar_ones_is_asked_about(read, write_layer, box):
    path = write_layer([box] * 2, zone=["Green zone", "Yellow zone"])
    assert asked(read, path).choices == ["zone = 'Green zone'", "zone = 'Yellow zone'"]


def test_zones_that_differ_only_in_name_need_no_choice(read, write_layer, box):
    names = {"id": [1, 2, 3, 4], "name": [*"abcd"], "zone": [*"AABB"], "type": ["No-take"] * 4}
    assert len(read(write_layer([box] * 4, **names)).zones) == 4


def test_sectors_weights_and_years_come_from_columns_unless_given(read, write_layer, box):
    rules = {"sectors": ["Sport", None], "weight": [0.5, None], "first_year": [2030, None]}
    path = write_layer([box, box], **rules)
    zones = read(path).zones
    assert list(zones.loc[0, [*rules]]) == ["sport", 0.5, 2030]
    assert zones.loc[1, [*rules]].isna().all()
    zones = read(path, sectors="sport, commercial", weight=0.2, first_year=2040).zones
    assert list(zones.loc[1, [*rules]]) == ["sport,commercial", 0.2, 2040]


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"weight": [50]}, {}, "feature 1: weight is '50'.*--column weight="),
        ({"sectors": ["spot"]}, {}, "feature 1.*Did you mean 'sport'"),
        ({"first_year": [2040]}, {"last_year": 2030}, "first year is after"),
        ({}, {"columns": {"wieght": "w"}}, "no use for"),
    ],
)
def test_impossible_rules(read, write_layer, box, columns, options, message):
    with pytest.raises(InputError, match=message):
        read(write_layer([box], **columns), **options)


def test_a_repair_is_reported_and_keeps_both_halves_and_the_original(read, write_layer):
    bow_tie = shapely.Polygon([(-88, 17), (-87, 18), (-87, 17), (-88, 18)])
    closure = read(write_layer([bow_tie]))
    assert closure.zones.geom[0].area == pytest.approx(0.5)
    assert closure.notes[0].kind == "repaired"
    assert closure.originals[0].geom.equals_exact(bow_tie, 0)


def test_a_closure_that_touches_no_reef_says_where_it_lies(read, write_layer):
    (note,) = read(write_layer([shapely.box(87, -18, 88, -17)])).notes
    assert "touches no reef" in note.message and "18.00 S, 87.00 E" in note.message


def test_points_are_no_closure(read, write_layer, box):
    with pytest.raises(InputError, match="its shapes are Point"):
        read(write_layer([box.centroid]))


@pytest.mark.parametrize(
    "text",
    ["001\nR-3\n", "1, r-3", "Reefs\n1\nR-3\n", "label;reef_id\nx;1.0\ny;Far (R-3)\n"],
)
def test_a_list_of_reef_ids(read, write, reefs, text):
    zones = read(write(text, "reefs.txt")).zones
    assert list(zones.name) in (["001", "R-3"], ["x", "y"])
    assert shapely.equals(zones.geom, reefs.geom[[0, 2]].to_numpy()).all()


def test_a_list_may_say_which_reefs_stay_open(read, write):
    assert list(read(write("reef_id,closed\n001,yes\n002,no\n")).zones.weight) == [1, 0]


@pytest.mark.parametrize(("text", "row"), [("001\nR-9\n", 2), ("R-9\n001\n", 1)])
def test_an_unknown_reef_is_named(read, write, text, row):
    with pytest.raises(InputError, match=f"row {row}: reef_id is 'R-9'"):
        read(write(text))


def test_a_marxan_solution_joins_on_the_units_own_id(read, write, write_layer, box):
    units = write_layer([box, shapely.box(0, 0, 1, 1)], id=[1, 2], PUID=[2, 1])
    best = write("PUID,SOLUTION\n1,0\n2,1\n")
    assert asked(read, best).option == "--planning-units"
    (chosen,) = read(best, planning_units=units).zones.geom
    assert chosen.equals(box)
    summed = write("planning_unit,number\n1,3\n2,80\n")
    assert asked(read, summed, planning_units=units).option == "--where"
    assert read(summed, planning_units=units, where="number > 50").zones.geom[0].equals(box)


def test_corners_out_of_order_are_refused(read, write):
    with pytest.raises(InputError, match=r"row 2.*cross"):
        read(write("lat,lon\n17,-88\n18,-87\n17,-87\n18,-88\n"))


def test_kml_attributes_come_from_data_and_from_the_description(read, write):
    ring = "<coordinates>-88,17,0 -87,17,0 -87,18,0</coordinates>"
    path = write(
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><description><![CDATA[<table><tr>'
        "<td>ZONE</td><td>No &amp; take</td></tr></table>]]></description><ExtendedData>"
        '<Data name="weight"><value>0.5</value></Data></ExtendedData><Polygon><outerBoundaryIs>'
        f"<LinearRing>{ring}</LinearRing></outerBoundaryIs></Polygon></Placemark></kml>",
        "z.kml",
    )
    assert read(path, where="ZONE = 'No & take'").zones.weight[0] == 0.5


@pytest.mark.parametrize("name", ["z.vrt", "z.shp", "z.gpkg", "z.geojson", "z.kml", "z.fgb"])
def test_a_file_cannot_point_gdal_at_another(read, write, write_layer, box, name):
    pointer = (
        f"<OGRVRTDataSource><OGRVRTLayer name='layer'><SrcDataSource>{write_layer([box])}"
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )
    with pytest.raises(InputError):
        read(write(pointer, name))


def test_links_inside_files_are_not_followed(read, write, write_layer, box, tmp_path):
    link = {"type": "link", "properties": {"href": str(tmp_path / "other.prj")}}
    with pytest.raises(InputError, match="link"):
        read(write(json.dumps({**box.__geo_interface__, "crs": link}), "z.geojson"))
    with pytest.raises(InputError, match="entities"):
        read(write('<!DOCTYPE kml [<!ENTITY a "b">]><kml/>', "z.kml"))
    with pytest.raises(InputError, match="local files only"):
        read(f"/vsizip/{tmp_path}/z.zip")
    with sqlite3.connect(path := write_layer([box])) as connection:
        connection.executescript(
            "PRAGMA writable_schema = 1; INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, "
            "'CREATE VIRTUAL TABLE v USING VirtualOGR(other.shp)')"
        )
    connection.close()
    with pytest.raises(InputError, match="virtual table"):
        read(path)


def test_an_archive_stays_inside_its_scratch_folder(read, write_layer, box, tmp_path):
    with zipfile.ZipFile(path := tmp_path / "z.zip", "w") as archive:
        archive.writestr(str(tmp_path / "out.gpkg"), write_layer([box]).read_bytes())
    assert len(read(path).zones) == 1
    assert not (tmp_path / "out.gpkg").exists()


@pytest.mark.parametrize("name", ["z.zip", "z.kmz", "z.xlsx"])
def test_an_archive_that_swells_is_refused_unopened(read, tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "SMALL_ARCHIVE_BYTES", 1000)
    with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("z.shp", bytes(2_000_000))
    with pytest.raises(InputError, match="times its size"):
        read(tmp_path / name)


@pytest.mark.parametrize("name", ["z.gpkg", "z.geojson", "z.kml"])
@pytest.mark.parametrize(
    ("limit", "what"), [("MAX_FEATURES", "features"), ("MAX_VERTICES", "vertices")]
)
def test_limits_on_features_and_vertices(read, write_layer, box, monkeypatch, name, limit, what):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=f"limit of 2 {what}"):
        read(write_layer([box] * 3, name))


@pytest.mark.parametrize(
    "part", ["z.shp", "z.dbf", "z.shx", "z.gpkg", "z.geojson", "z.fgb", "z.kml"]
)
def test_a_file_cut_short_is_refused(read, write_layer, box, tmp_path, part):
    main = "z.shp" if part[2:] in ("dbf", "shx") else part
    path = write_layer([box] * 20, main, name=[f"zone {i}" for i in range(20)])
    data = (tmp_path / part).read_bytes()
    (tmp_path / part).write_bytes(data[: len(data) * 3 // 4])
    with pytest.raises(InputError):
        read(path)
