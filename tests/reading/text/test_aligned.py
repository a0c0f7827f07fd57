"""Space-aligned text whose counts of words mislead: titles, blanks and labels with spaces."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest

from cohortnb import InputError, read_table

LABELS = [
    ["0-4", "5-9", "10-14", "15 and over"],
    ["0-4 years", "5-9 years", "10-14 years", "15-19 years"],
    ["Good", "Very good", "Fair", "Upper class"],
    ["Patient 1", "Patient 2", "Patient 3", "Patient 4"],
]
HEADINGS = [["1950-54", "1955-59", "1960-64"], ["Week 0", "Week 1", "Week 2"]]


def read(text, **options):
    return read_table(io.StringIO(text), **options)


def set_out(rows, pad, gap):
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    cells = ([row[0].ljust(widths[0]), *map(pad, row[1:], widths[1:])] for row in rows)
    return "\n".join((" " * gap).join(row).rstrip() for row in cells)


@pytest.mark.parametrize("pad", [str.ljust, str.rjust])
@pytest.mark.parametrize("gap", [1, 3])
@pytest.mark.parametrize("labels", LABELS)
@pytest.mark.parametrize("headings", HEADINGS)
def test_a_blank_cell_stays_in_its_column(pad, gap, labels, headings):
    counts = np.random.default_rng(0).integers(1, 900, (4, 3)).astype(float)
    for blank in itertools.product(range(4), range(3)):
        values = counts.copy()
        values[blank] = np.nan
        cells = [["" if np.isnan(x) else f"{x:.0f}" for x in row] for row in values]
        rows = [["Age group", *headings], *([a, *b] for a, b in zip(labels, cells, strict=True))]
        frame = read(f"Deaths by age group\n\n{set_out(rows, pad, gap)}\nData for 1990\n")
        assert list(frame.columns) == rows[0]
        assert frame["Age group"].tolist() == labels
        np.testing.assert_array_equal(frame[headings].to_numpy(float), values)


@pytest.mark.parametrize(
    "columns",
    [
        {"y0": [1, 0, 0], "change": [-2.81, -1.54, 1.35], "Person years": [7985.6, 504.1, 62.6]},
        {"n": [7753, 17, 145, 3], "性別": ["女性", "男", "女性", "女性"], "id": [1, 2, 3, 4]},
        {"group": ["low dose", "placebo", "high dose"], "Age": ["20 to 24", "0-4", "85+"]},
    ],
)
def test_a_frame_printed_by_pandas(columns):
    assert read(pd.DataFrame(columns).to_string(index=False)).to_dict("list") == columns


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            " deaths pop\n0 to 4 9 43\n5-9 7 28\n10 and over 6 69\n",
            {
                "column 1": ["0 to 4", "5-9", "10 and over"],
                "deaths": [9, 7, 6],
                "pop": [43, 28, 69],
            },
        ),
        (
            'sex role\nMale Child\nFemale Child\nMale "Head of household"\n',
            {"sex": ["Male", "Female", "Male"], "role": ["Child", "Child", "Head of household"]},
        ),
        (
            "name status year\nA out 1990\nB out 1991\nC in 1992\n",
            {"name": ["A", "B", "C"], "status": ["out", "out", "in"], "year": [1990, 1991, 1992]},
        ),
    ],
)
def test_single_spaces(text, expected):
    assert read(text).to_dict("list") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("state a b\nGood 5 3\nFair 2 9\nPoor 4 4\nVery poor 8 1\n", "Line 5 does not have"),
        ("id  a  b\nPatient 1  53  3\nPatient 2  2\nPatient 3  411  4\n", "Line 3 does not have"),
        ("state Mean score Crude rate\nGood 5 3\nFair 2 9\nPoor 4 4\n", "header whose names hold"),
    ],
)
def test_a_row_is_neither_dropped_nor_shifted(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_the_option_that_the_message_names_settles_it():
    text = "Ratings at two visits\nvisit 5 3\nFair 2 9\nPoor 4 4\n"
    with pytest.raises(InputError, match="skip_rows=1"):
        read(text)
    assert list(read(text, skip_rows=1).columns) == ["visit", "5", "3"]


def test_a_spanning_name_of_two_words_does_not_name_two_columns():
    frame = read("     left eye\nright  0  1\n    0 42  4\n    1  6 85\n")
    assert frame.to_dict("list") == {"right": [0, 1], "0": [42, 6], "1": [4, 85]}


@pytest.mark.parametrize("values", ["8 2013", "8 NA", "2013 -"])
def test_a_last_row_that_reads_like_a_sentence_is_no_footnote(values):
    with pytest.raises(InputError, match="Line 5 does not have"):
        read(f"site a b\nLung 5 19\nSkin 22 91\nBone 4 12\nCancer of liver {values}\n")


@pytest.mark.parametrize("label", ["< 1 year", "85 years and over", "85 and above", "85 plus"])
@pytest.mark.parametrize("place", [0, 3])
def test_any_class_may_label_a_row_between_single_spaces(label, place):
    rows = [["70-74", 5, 3], ["75-79", 22, 9], ["80-84", 4, 41]]
    rows.insert(place, [label, 8, 1])
    text = "age a b\n" + "\n".join(" ".join(map(str, row)) for row in rows)
    assert read(text).to_numpy().tolist() == rows


@pytest.mark.parametrize("years", ["1990", "1950 - 1990", "1950 - 90."])
def test_a_footnote_may_end_in_years(years):
    columns = {"site": ["Lung", "Skin", "Cancer of liver"], "a": [5, 220, 4], "b": [1, 9, 1994]}
    text = pd.DataFrame(columns).to_string(index=False)
    assert read(f"{text}\nData for {years}\n").to_dict("list") == columns
