import gzip

import pytest

from cohortnb import InputError, read_table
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
