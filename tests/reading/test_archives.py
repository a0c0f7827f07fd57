import gzip
import io
import zipfile

import pytest

from cohortnb import InputError, Question, apc, datasets, read_table
from cohortnb.reading import archives
from tests.apc.publishers_files import eurostat, zipped
from tests.reading.layouts import workbook

TABLE = b"a,b\n1,2\n3,4\n"


@pytest.mark.parametrize(
    "packed",
    [
        gzip.compress(TABLE),
        zipped(**{"data/t.csv": TABLE, "citation.txt": "Cite.", "__MACOSX/._t.csv": "x"}),
        zipped(**{"t-1.csv": "a,b\r\n1,2", "t-2.csv": "a,b\r\n3,4\r\n"}),
        zipped(**{"t.xlsx": workbook(One=[["a", "b"], [1, 2], [3, 4]])}),
    ],
    ids=["gzip", "zip", "parts", "workbook"],
)
def test_a_packed_table_is_the_table(packed):
    assert read_table(packed).to_dict("list") == {"a": [1, 3], "b": [2, 4]}


def test_of_several_tables_the_user_chooses():
    packed = zipped(**{"men.csv": TABLE, "women.csv": b"c,d\n5,6\n"})
    with pytest.raises(InputError, match="sheet=, one of 'men.csv' or 'women.csv'"):
        read_table(packed)
    assert list(read_table(packed, sheet="women.csv")) == ["c", "d"]


@pytest.mark.parametrize(
    ("packed", "message"),
    [
        (gzip.compress(TABLE * 999), "Unpacked, this is too large"),
        (zipped(**{"t.csv": TABLE * 999}), "Unpacked, this is too large"),
        (gzip.compress(TABLE)[:-9], "damaged"),
        (zipped(**{"t.pdf": "x"}), "holds no table"),
        (zipped(**{"t-1.csv": TABLE, "t-2.csv": "c,d\n1,2\n"}), "differ in their columns"),
    ],
    ids=range(5),
)
def test_a_faulty_archive_is_refused(packed, message, monkeypatch):
    monkeypatch.setattr(archives, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match=message):
        read_table(packed)


def test_eurostats_dimensions_become_columns_and_its_flags_a_note():
    frame = read_table(eurostat("deaths").replace(b"\t3 p", b"\t: c"))
    assert list(frame)[:6] == ["freq", "unit", "sex", "age", "geo", "1957"]
    assert frame["1957"][:2].tolist() == [3, 16] and frame["1962"].isna().sum() == 1
    assert "flags ('b', 'c', 'e' and 'p')" in " ".join(frame.attrs["notes"])


@pytest.mark.parametrize(
    "name", ["preterms.csv", "birth terms.txt", "citation_counts.csv", "licence holders.csv"]
)
def test_a_table_is_not_hidden_by_a_part_of_its_name(name):
    assert list(read_table(zipped(**{name: TABLE}))) == ["a", "b"]
    with pytest.raises(InputError, match=f"Which of the archive's tables.*{name}"):
        read_table(zipped(**{name: TABLE, "other.csv": TABLE}))


@pytest.mark.parametrize(
    "name", ["README.txt", "docs/Read_me first.txt", "GBD_citation.txt", "terms-of-use.txt"]
)
def test_documentation_is_passed_over(name):
    assert list(read_table(zipped(**{name: "Words.", "t.csv": TABLE}))) == ["a", "b"]


@pytest.mark.parametrize("others", [{}, {"more.csv": TABLE}])
def test_a_zipped_workbook_takes_each_sheet_that_it_offers(others):
    cells = datasets.load("bladder_cancer")
    sheets = {"men": cells, "women": cells.assign(deaths=2 * cells.deaths)}
    book = workbook(**{name: [list(x), *x.to_numpy()] for name, x in sheets.items()})
    packed = zipped(**{"data/book.xlsx": book}, **others)
    with pytest.raises(Question) as asked:
        apc.read(packed, sheet="book.xlsx")
    tables = [apc.read(packed, sheet=sheet) for sheet in asked.value.choices["sheet"]]
    assert [table.to_frame().events.sum() for table in tables] == [42_531, 85_062]


def test_a_name_that_two_folders_share_chooses_neither():
    packed = zipped(**{"men/t.csv": TABLE, "women/t.csv": b"c,d\n5,6\n"})
    with pytest.raises(InputError, match="Which of the archive's tables"):
        read_table(packed, sheet="t.csv")
    assert list(read_table(packed, sheet="women/t.csv")) == ["c", "d"]


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["死亡数.csv", "第1表.csv"], "cp932"),
        (["死亡数.csv", "人口.csv"], "utf-8"),
        (["décès.csv", "Männer.csv"], "cp437"),
    ],
)
def test_names_in_the_encoding_of_the_machine_that_packed_them(names, encoding):
    """Python flags any name that is not ASCII as UTF-8, so these are put in afterwards."""
    raw = {
        k * len(x.encode(encoding)): x.encode(encoding) for k, x in zip("xy", names, strict=True)
    }
    packed = zipped(**dict.fromkeys(raw, TABLE))
    for placeholder, name in raw.items():
        packed = packed.replace(placeholder.encode(), name)
    for name in names:
        assert read_table(packed, sheet=name).attrs["file"] == name


@pytest.mark.parametrize("name", ["t.csv", "xl/workbook.xml"])
@pytest.mark.parametrize("method", [zipfile.ZIP_LZMA, zipfile.ZIP_BZIP2, zipfile.ZIP_DEFLATED])
def test_a_damaged_member_is_refused(method, name):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        archive.writestr(name, datasets.load("bladder_cancer").to_csv())
    packed = file.getvalue()
    with pytest.raises(InputError, match="may be damaged"):
        read_table(packed[:60] + b"\xff" * 40 + packed[100:])
