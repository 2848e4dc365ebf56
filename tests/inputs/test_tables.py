import datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reefgis.errors import ChoiceNeeded, InputError
from reefgis.inputs.numbers import parse_angle, parse_number
from reefgis.inputs.tables import read_table
from reefgis.inputs.toml_files import read_toml

CLEAN = "name,catch\nSão Tomé,1234.5\nBay,7\n"
AS_SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16, unmarked": CLEAN.encode("utf-16-be"),
    "Windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": "name;catch\nSão Tomé;1.234,5\nBay;7\n",
    "thousands": 'name,catch\nSão Tomé,"1,234.5"\nBay,7\n',
    "declared separator": "sep=|\nname|catch\nSão Tomé|1 234.5\nBay|7\n",
    "title, gaps and total": f"Landings\n\n{CLEAN},\n\nTotal,1241.5\n",
    "padding and case": " NAME , Catch ,,\n Sa\u0303o Tomé , 1234.5 ,,\nBay\u00a0,7,,\n",
    "comments": f"# made, by hand\n{CLEAN}# the end\n",
}


@pytest.mark.parametrize("content", AS_SAVED.values(), ids=AS_SAVED)
def test_a_table_reads_the_same_however_it_was_saved(write, content):
    table = read_table(write(content))
    assert list(table.texts(table.need("name"))) == ["São Tomé", "Bay"]
    assert list(table.numbers(table.need("catch"))) == [1234.5, 7]


@pytest.mark.parametrize("content", ['a,b\nx,"1,234"\n', "a;b\nx;1.234\n", "a\tb\nx\t1,234\n"])
def test_a_mark_that_could_be_decimals_or_thousands_is_asked_about(write, content):
    with pytest.raises(ChoiceNeeded, match="row 2") as asked:
        read_table(write(content)).numbers("b")
    assert asked.value.option == "--decimal"
    readings = {read_table(write(content), decimal=mark).numbers("b")[0] for mark in ".,"}
    assert readings == {1.234, 1234}


def test_another_script_in_a_legacy_encoding_is_asked_about(write):
    path = write("name,n\nждищфюя,1\n".encode("cp1251"))
    with pytest.raises(ChoiceNeeded, match="line 2"):
        read_table(path)
    assert read_table(path, encoding="cp1251").texts("name")[0] == "ждищфюя"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n\nx,1\ny,lots\n", "row 4: b is 'lots'"),
        ("a,b\nx,inf\n", "plain number"),
        ("a,b\nx,-1\n", "0 or more"),
        ("a,b\nx,1\nz,2\ny,1,5\n", "row 4: it has 3 cells"),
        ("a,b,b\nx,1,2\n", "two columns named"),
        ('a,b\nx,1\n"y,2\nz,3\n', "row 3.*never closed"),
        ("a,b\n", "no rows"),
        ("", "is empty"),
        (b"PK\x03\x04 broken", "damaged"),
    ],
)
def test_a_bad_table_names_its_fault(write, content, message):
    with pytest.raises(InputError, match=message):
        table = read_table(write(content))
        table.numbers(table.need("b"), 0)


def test_a_workbook_gives_its_one_sheet_of_figures_or_asks(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    data = book.create_sheet("2019")
    for row in (["day", "n"], [datetime.datetime(2019, 7, 1), 7.0]):
        data.append(row)
    book.save(path := tmp_path / "book.xlsx")
    assert read_table(path).cells.to_numpy().tolist() == [["2019-07-01", "7"]]
    book.copy_worksheet(data).title = "2020"
    book.save(path)
    with pytest.raises(ChoiceNeeded) as asked:
        read_table(path)
    assert asked.value.choices == ["Sheet", "2019", "2020"]
    assert len(read_table(path, layer="2020")) == 1


def test_an_opendocument_sheet_is_read(tmp_path):
    import pandas as pd
    import pyogrio

    pyogrio.write_dataframe(pd.DataFrame({"a": ["x"], "b": [1.5]}), tmp_path / "t.ods")
    assert read_table(tmp_path / "t.ods").numbers("b")[0] == 1.5


def test_a_filter_compares_numbers_as_numbers_and_reports_a_value_that_is_absent(write):
    path = write("kind,n\nA,9\nB,10\nC,11\n")
    assert list(read_table(path, where="n >= 10").texts("kind")) == ["B", "C"]
    table = read_table(path, where="kind IN ('A', 'Bee')")
    assert len(table) == 1 and "'Bee'" in table.notes[0].message


@pytest.mark.parametrize(
    "where",
    ["\"knd\" <> 'A'", "kind = 'a'", "1); DROP TABLE features; --", "load_extension('x')"],
)
def test_a_filter_that_cannot_be_meant_is_refused(write, where):
    with pytest.raises(InputError, match="filter"):
        read_table(write("kind,n\nA,9\n"), where=where)


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.floats(-1e9, 1e9))
def test_any_number_survives_either_convention(number):
    english = f"{number:,.3f}"
    continental = english.translate(str.maketrans(",.", ".,"))
    assert parse_number(english, ".") == parse_number(continental, ",") == float(f"{number:.3f}")


@pytest.mark.parametrize(
    "text",
    [
        "23°26.5'S",
        "23 26.5 S",
        "S 23° 26\u2032 30\u2033",
        "23°26'30\" south",
        "-23:26:30",
        "23d26,5mS",
    ],
)
def test_angles_as_they_are_printed(text):
    assert parse_angle(text)[0] == pytest.approx(-(23 + 26.5 / 60))


@pytest.mark.parametrize("text", ["23°61'S", "23.5°30'S", "-23°30'N", "north"])
def test_impossible_angles(text):
    assert parse_angle(text) is None


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_settings_in_any_editors_encoding(write, encoding):
    assert read_toml(write('title = "Île"\r\n'.encode(encoding), "s.toml")) == {"title": "Île"}


def test_broken_settings_name_the_line_and_the_likely_cause(write):
    with pytest.raises(InputError, match=r"line 2.*curly quotes"):
        read_toml(write("a = 1\ntitle = \u201cReef\u201d\n", "s.toml"))


def test_a_filter_keeps_leading_zeros(write):
    assert len(read_table(write("id,n\n007,1\n7,2\n"), where="id = '007'")) == 1
