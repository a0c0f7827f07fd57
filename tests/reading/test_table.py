"""However a table is saved, it reads as the clean one does."""

import csv
import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cohortnb import InputError, datasets, read_table
from cohortnb.reading import sources
from tests.reading import layouts

BLADDER = datasets.load("bladder_cancer")


def same(frame, expected):
    pd.testing.assert_frame_equal(frame, expected, check_dtype=False, check_exact=True)


def test_every_kind_of_source(tmp_path):
    text = BLADDER.to_csv(index=False)
    path = tmp_path / "表.csv"
    path.write_text(text, "utf-8")
    upload = {"name": "a.csv", "content": memoryview(text.encode())}
    buffers = [io.StringIO(text), io.BytesIO(text.encode())]
    for source in [path, str(path), text.encode(), upload, (upload,), *buffers]:
        same(read_table(source), BLADDER)
    assert read_table(path).attrs["notes"] == ()


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    name=st.sampled_from(["bladder_cancer", "asthma", "depression", "respiratory"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp932", "cp1252"]),
    style=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", ",,"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    title=st.sampled_from(["", "Table 1\n", "Deaths, by age; Italy, 1955\n\n", "# a\n# b, c\n"]),
    footer=st.sampled_from(["", "\n\n", "Source: WHO, 2020\n", "\nMen only, all ages\n"]),
    missing=st.sampled_from(["", "NA", "..", "-", "Suppressed"]),
)
def test_a_saved_table_reads_back(name, encoding, style, end, quoting, title, footer, missing):
    frame = datasets.load(name)
    text = frame.to_csv(
        sep=style[0], decimal=style[1], index=False, quoting=quoting, na_rep=missing
    )
    same(read_table((title + text + footer).replace("\n", end).encode(encoding)), frame)


@pytest.mark.parametrize("name", ["bladder_cancer", "asthma", "depression"])
@pytest.mark.parametrize("missing", ["", "NA"])
def test_aligned_text_reads_back(name, missing):
    frame = datasets.load(name)
    same(read_table(io.StringIO(frame.to_string(index=False, na_rep=missing))), frame)


def test_the_layouts_of_statistical_offices():
    italian = read_table(layouts.semicolons())
    assert sorted(italian["Anni-persona"]) == sorted(BLADDER.person_years)
    assert sorted(italian["Decessi"]) == sorted(BLADDER.deaths)
    japanese = read_table(layouts.japanese_wide("deaths"))
    assert japanese.iloc[1:, 1:].to_numpy().ravel().tolist() == BLADDER.deaths.tolist()
    aligned = read_table(layouts.aligned("deaths")).sort_values(["Age", "Year"])
    assert aligned.Male.tolist() == BLADDER.deaths.tolist()
    assert aligned.Female.isna().all()
    query = read_table(layouts.query_export())
    assert query.Deaths[query.Notes != "Total"].tolist() == BLADDER.deaths.tolist()
    square = read_table(layouts.square_with_totals())
    assert square.iloc[:4, 1:5].to_numpy().tolist() == datasets.load("vision").to_numpy().tolist()


def test_the_notes_say_what_was_skipped_and_assumed():
    notes = " ".join(read_table(layouts.semicolons()).attrs["notes"])
    for fact in ("cp1252", "Decessi per età", "Fonte: OMS", "decimal comma"):
        assert fact in notes


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("âge,période,décès,années-personnes", "cp1252"),
        ("Alter,Jahr,Sterbefälle,Bevölkerung", "cp1252"),
        ("年齢,年次,死亡数,人口", "cp932"),
    ],
)
def test_a_note_names_an_encoding_that_is_not_unicode(header, encoding):
    frame = read_table(BLADDER.to_csv(header=header.split(","), index=False).encode(encoding))
    assert list(frame) == header.split(",")
    assert frame.attrs["notes"] == (f"The text was read as {encoding}; encoding= overrides that.",)


@pytest.mark.parametrize("label", ["décès", "Ηλικία", "ÀÉÎ ÕÜ", "A⁻¹⊗B′", "coding=cp932 é"])
def test_utf_8_is_read_as_such_however_odd_it_looks(label):
    frame = read_table(("a,b\n" + f"{label},1\n" * 40).encode())
    assert frame.a[0] == label
    assert not any("read as" in note for note in frame.attrs["notes"])


@pytest.mark.parametrize(
    ("label", "encoding"), [("Возраст", "cp1251"), ("年龄组别", "gbk"), ("łódzkie", "cp1250")]
)
def test_any_other_encoding_can_be_named(label, encoding):
    assert read_table(f"a,b\n{label},1\nx,2\n".encode(encoding), encoding=encoding).a[0] == label


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (b"", {}, "empty"),
        (b"age,deaths\n", {}, "no rows of data"),
        (b"%PDF-1.7", {}, "PDF"),
        (b"<html><table>", {}, "HTML"),
        (bytes(range(256)), {}, "name its encoding"),
        (b"a,b\n1,\0\n2,3\n", {"encoding": "utf-8"}, "zero bytes"),
        (b"PK\x03\x04 broken", {}, "workbook"),
        (b'a,b\n1,"x\n2,y\n3,z\n', {}, "line 2 is never closed"),
        (b"a,b\nx,12\ny,1,234\nz,5\n", {}, "Line 3 does not have the header's 2 cells"),
        (b"a,b\n\xff,1\n", {"encoding": "utf-8"}, "Line 2 is not valid"),
        (b"a,b\n1,2\n", {"encoding": "klingon"}, "Unknown encoding"),
        (b"a,b\n1,2\n", {"sheet": "x"}, "not a workbook"),
        (b"a,b\n1,2\n", {"decimal": ";"}, "decimal must be"),
        (b"a,b\n1,2\n", {"skip_rows": -1}, "skip_rows must be"),
        (b"a,b\n1,2\n", {"skip_rows": 9}, "No rows are left"),
        ("no such file.csv", {}, "Cannot open"),
        ("a,b\n1,2", {}, "StringIO"),
        ((), {}, "Upload one file"),
        (3, {}, "takes a path"),
    ],
)
def test_refusals_name_their_cause(source, options, cause):
    with pytest.raises(InputError, match=cause):
        read_table(source, **options)


def test_size_limits(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(sources.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit is 250 MB"):
        read_table(path)
    with pytest.raises(InputError, match="20,000 columns"):
        read_table(b"a,b\n" + b"1," * 30_000)


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.lists(st.sampled_from([*'ab1 0,,;\t\n\n\n".-#計', "NA", "25-29", "1,234"]), max_size=30))
def test_any_text_is_read_or_refused_but_never_crashes(pieces):
    try:
        frame = read_table(io.StringIO("".join(pieces)))
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert len(frame) > 0 and frame.columns.is_unique
