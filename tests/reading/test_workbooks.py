import datetime
import io
import re
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest

from cohortnb import InputError, datasets, read_table
from cohortnb.reading import parse_classes, workbooks
from tests.apc.publishers_files import zipped
from tests.reading.layouts import workbook

ROWS = [["Rates"], [], ["age", 1955, 1960], ["20-24", 1.234, "…"], ["25-29", 2, 3.5], ["Note: x"]]


def test_the_first_sheet_with_a_table_is_read_and_named():
    frame = read_table(workbook(Cover=[["About"]], Men=ROWS, Women=[["a", "b"], [1, 2]]))
    assert list(frame) == ["age", "1955", "1960"]
    assert frame["1955"].tolist() == [1.234, 2]
    assert frame["1960"].isna().tolist() == [True, False]
    assert "'Men'" in frame.attrs["notes"][0] and "'Women'" in frame.attrs["notes"][0]


def test_a_sheet_is_chosen_by_name_or_position():
    content = workbook(Men=ROWS, Women=[["a", "b"], [1, 2]])
    assert read_table(content, sheet="women").b[0] == read_table(content, sheet=1).b[0] == 2
    with pytest.raises(InputError, match="'Men' and 'Women'"):
        read_table(content, sheet="Both")


def test_merged_labels_reach_every_row_but_merged_counts_do_not():
    rows = [["year", "age", "n"], [2000, "0-4", 5], [None, "5-9", None], [2005, "0-4", 6]]
    frame = read_table(workbook(merged=["A2:A3", "C2:C3"], data=rows))
    assert frame.year.tolist() == [2000, 2000, 2005]
    assert frame.n.isna().tolist() == [False, True, False]


def test_a_class_that_the_spreadsheet_made_a_date():
    rows = [["age", "n"], ["0-4", 1], [datetime.datetime(2014, 10, 1), 2], ["15-19", 3]]
    with pytest.raises(InputError, match="is a date"):
        parse_classes(read_table(workbook(data=rows)).age)


def test_a_workbook_that_unpacks_too_large(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 2_000_000)
    file = io.BytesIO(workbook(data=ROWS))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(3_000_000))
    with pytest.raises(InputError, match="unpacks to 3 MB"):
        read_table(file.getvalue())


def test_a_stray_cell_far_away_is_refused_before_memory_is_taken():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "age", 1
    book.save(file)
    with pytest.raises(InputError, match="stray cell"):
        read_table(file.getvalue())


@pytest.mark.parametrize("ending", [b"/>", b"></c>"])
def test_a_far_cell_that_only_has_a_colour_is_no_part_of_the_table(ending):
    book, file = openpyxl.load_workbook(io.BytesIO(workbook(data=ROWS))), io.BytesIO()
    book.active["XFD1048576"].fill = openpyxl.styles.PatternFill("solid", "FFFF00")
    book.save(file)
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    blank = rb'(<c r="XFD1048576"[^/>]*)(?:/>|></c>)'
    parts[sheet], found = re.subn(blank, rb"\1" + ending, parts[sheet])
    assert found == 1 and read_table(zipped(**parts))["1955"].tolist() == [1.234, 2]


def test_an_ods_workbook():
    """The library cannot load its merged cells, and raises an error if asked to."""
    cell = '<table:table-cell office:value-type="string" office:string-value="{}"/>'
    rows = [["age", "n"], ["0-4", 5], ["5-9", 7]]
    cells = ("".join(map(cell.format, row)) for row in rows)
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in cells)
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<table:table table:name="Deaths">{table}</table:table>',
    }
    assert read_table(zipped(**parts)).to_numpy().tolist() == rows[1:]


@pytest.mark.parametrize("encoding", [None, "cp932"])
def test_an_spss_portable_file_is_known_by_its_content(encoding, tmp_path):
    frame = pd.DataFrame({"AGE": [20.0, 25.0], "SEX": ["male", "female"]})
    pytest.importorskip("pyreadstat").write_por(frame, str(tmp_path / "data"))
    content = (tmp_path / "data").read_bytes()
    for source in (tmp_path / "data", content, zipped(**{"data.por": content})):
        result = read_table(source, encoding=encoding)
        assert result.to_dict("list") == frame.to_dict("list")
        assert ("encoding= was not used" in str(result.attrs["notes"])) == bool(encoding)
    with pytest.raises(InputError, match=r"por file cannot be read .* damaged\.$"):
        read_table(content[:490])


@pytest.mark.parametrize("form", ["dta", "sav", "xport"])
def test_files_of_statistical_programs(form, tmp_path):
    frame = datasets.load("depression")
    getattr(pytest.importorskip("pyreadstat"), f"write_{form}")(frame, str(tmp_path / "data"))
    pd.testing.assert_frame_equal(read_table(tmp_path / "data"), frame, check_dtype=False)


def test_value_labels_keep_the_order_of_their_codes(tmp_path):
    frame = pd.DataFrame({"grade": [2, 1, 3], "age": [20, 89, 40]})
    labels = {"grade": {1: "low", 2: "mid", 3: "high"}, "age": {89: "89 or more"}}
    path = str(tmp_path / "a.sav")
    pytest.importorskip("pyreadstat").write_sav(frame, path, variable_value_labels=labels)
    result = read_table(path)
    assert list(result.grade.cat.categories) == ["low", "mid", "high"]
    assert result.age.tolist() == [20, 89, 40]
    assert "89 or more" in result.attrs["notes"][1]


def test_without_the_extra_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match="pip install pyreadstat"):
        read_table(b"$FL2 and so on")


@pytest.mark.parametrize("name", ["Contents", "Sheet1"])
def test_a_list_of_contents_gives_way_to_the_table(name):
    contents = [["Sheet", "Subject"], ["Table 1", "Deaths"], ["Table 2", "Births"]]
    assert list(read_table(workbook(**{name: contents}, Men=ROWS))) == ["age", "1955", "1960"]
    assert list(read_table(workbook(**{name: contents}))) == ["Sheet", "Subject"]
