import io

import numpy as np
import pytest

from cohortnb import InputError, read_table


def table(cells, separator=";", **options):
    lines = [f'r{i}{separator}"{cell}"' for i, cell in enumerate(cells)]
    return read_table(io.StringIO("\n".join([f"name{separator}x", *lines])), **options)


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        (["1,5", "1,234"], ";", [1.5, 1.234]),
        (["1.234,5", "1.234"], ";", [1234.5, 1234]),
        (["1,234,567", "1,234"], ";", [1234567, 1234]),
        (["0,123", "1,234"], "\t", [0.123, 1.234]),
        (["1 234", "1\u202f234,5", "1’234"], ";", [1234, 1234.5, 1234]),
        (["１２", "１，２３４．５", "−3", "△4"], ",", [12, 1234.5, -3, -4]),
        (["720", "1,069"], ",", [720, 1069]),
        (["266", "1.520"], ";", [266, 1520]),
        (["1.234", "2.345"], ",", [1.234, 2.345]),
        (["1.234", "2.345"], "\t", [1.234, 2.345]),
        (["1e3", "+2", ".5", "1.5E-2"], ",", [1000, 2, 0.5, 0.015]),
    ],
)
def test_numbers(cells, separator, expected):
    assert table(cells, separator).x.tolist() == expected


@pytest.mark.parametrize(
    ("cells", "separator"),
    [(["1,234", "2,345"], ","), (["1,234", "5"], ";"), (["1.234"], ";"), (["1.234", "720"], "\t")],
)
def test_an_ambiguous_number_names_the_option(cells, separator):
    with pytest.raises(InputError, match=f"'{cells[0]}'.*ambiguous.*decimal="):
        table(cells, separator)
    assert {table(cells, separator, decimal=mark).x[0] for mark in ".,"} == {1234, 1.234}


def test_another_column_settles_it():
    frame = read_table(io.StringIO("a;b\n1,234;0,5\n2,345;1,25\n"))
    assert frame.a.tolist() == [1.234, 2.345]


def test_contradictions_are_refused():
    with pytest.raises(InputError, match="mixes decimal points"):
        table(["1.5", "2,5"])
    with pytest.raises(InputError, match="'2,5'.*decimal='.'"):
        table(["1", "2,5"], decimal=".")


@pytest.mark.parametrize(
    "mark", ["", ".", "…", "-", "－", "x", "*", "NA", "Suppressed", "<5", "秘匿"]
)
def test_a_suppressed_cell_is_missing_and_never_zero(mark):
    frame = table(["3", mark, "4"])
    np.testing.assert_array_equal(frame.x, [3, np.nan, 4])
    assert not mark or repr(mark) in frame.attrs["notes"][0]


def test_marks_can_be_overridden():
    assert table(["3", "-"], zero="-").x.tolist() == [3, 0]
    assert table(["3", "-99", "n.b."], missing=[-99, "n.b."]).x.isna().tolist() == [
        False,
        True,
        True,
    ]
    assert table(["ZA", "NA"], keep="NA").x.tolist() == ["ZA", "NA"]


@pytest.mark.parametrize(
    "cells", [["+", "-"], ["None", "Mild"], ["007", "7"], ["x", "y"], ["3", "4²"]]
)
def test_text_stays_text(cells):
    assert table(cells).x.tolist() == cells


def test_a_class_is_not_a_suppressed_count():
    assert read_table(io.StringIO("n,age\n5,<1\n6,1\n7,2\n")).age.tolist() == ["<1", "1", "2"]


def test_labels_that_may_be_one_are_pointed_out():
    assert "'Placebo'/'placebo'" in table(["Placebo", "placebo"]).attrs["notes"][0]
    assert table(["é", "e\u0301"]).x.nunique() == 1


def test_a_long_column_reads_exactly_with_or_without_marks():
    values = np.random.default_rng(1).normal(size=1500).tolist()
    for last in ("", "-"):
        np.testing.assert_array_equal(table([*values, last]).x, [*values, np.nan])


def test_flags_on_a_few_numbers_are_dropped_with_a_note():
    cells = ["3*", "12 p", ": c", "4", "5", "6", "7"]
    frame = table(cells)
    np.testing.assert_array_equal(frame.x, [3, 12, np.nan, 4, 5, 6, 7])
    assert "'3*'" in frame.attrs["notes"][0] and "flags" in frame.attrs["notes"][0]
    assert np.isnan(table(cells, missing="3*").x[0])
    assert table(cells, keep="3*").x[0] == "3*"
    assert table(["3*", "4*", "5*", "0"]).x.tolist() == ["3*", "4*", "5*", "0"]  # ratings


def test_labels_that_differ_only_in_width_are_one():
    frame = table(["A群", "Ａ群", "low dose", "low\u3000dose", "Ｂ群"])
    assert frame.x.tolist() == ["A群", "A群", "low dose", "low dose", "Ｂ群"]
    assert "'Ａ群' as 'A群'" in frame.attrs["notes"][0]


@pytest.mark.parametrize(
    ("common", "rare"), [("none", "mild"), ("unknown", "yes"), ("-", "+"), ("x", "-"), ("×", "○")]
)
def test_a_common_label_that_looks_like_a_mark_stays_a_label(common, rare):
    labels = [common] * 5 + [rare] * 2
    assert table(labels)["x"].tolist() == labels


def test_signed_grades_round_a_common_zero_stay_labels():
    labels = ["0"] * 6 + ["-", "+", "++"]
    assert table(labels)["x"].tolist() == labels
