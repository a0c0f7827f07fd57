"""Every form that a square table can come in, and what is refused."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from cohortnb import InputError, InputWarning, Question, askf, datasets, read_table
from cohortnb.askf import SquareTable
from tests.reading.layouts import square_with_totals

GRADES = ("highest", "second", "third", "lowest")
COUNTS = datasets.load("vision").to_numpy()


def square(labels=GRADES):
    return pd.DataFrame(COUNTS, list(labels), list(labels))


def counted():
    return square().rename_axis(index="right", columns="left").stack().reset_index(name="n")


def individuals():
    rows = counted()
    return rows.loc[rows.index.repeat(rows["n"]), ["right", "left"]].reset_index(drop=True)


def crosstab(**options):
    rows = individuals().astype(pd.CategoricalDtype(GRADES, ordered=True))
    return pd.crosstab(rows["right"], rows["left"], **options)


def read(text, encoding="utf-8"):
    return read_table(io.BytesIO(text.encode(encoding)))


LABELLED = {
    "index": square,
    "first column": lambda: square().reset_index(names="right"),
    "shuffled columns": lambda: square()[["third", "lowest", "highest", "second"]],
    "case and spaces": lambda: square().rename(columns=lambda name: f" {name.upper()}"),
    "prefixes": lambda: square().add_prefix("right ", axis=0).add_prefix("left "),
    "text cells": lambda: square().astype(str),
    "nullable": lambda: square().astype("Int64"),
    "crosstab": crosstab,
    "crosstab with margins": lambda: crosstab(margins=True),
    "two-level columns": lambda: pd.concat({"n": square()}, axis=1),
    "pandas' own reading": lambda: pd.read_csv(io.StringIO(square().to_csv())),
    "file": lambda: read(square().to_csv()),
    "file with row numbers": lambda: read(square().reset_index().to_csv()),
    "file with remarks": lambda: read(square().assign(備考=["ok", None, None, "x 2"]).to_csv()),
    "file with totals": lambda: read_table(io.BytesIO(square_with_totals())),
    "pairs with a count": lambda: SquareTable.from_pairs(counted(), "Right", "left", count="n"),
    "individuals": lambda: SquareTable.from_pairs(individuals(), "right", "left", order=GRADES),
    "value counts": lambda: counted().set_index(["right", "left"])["n"],
}
UNLABELLED = {
    "array": lambda: COUNTS,
    "lists": COUNTS.tolist,
    "flat, as in the paper": lambda: COUNTS.ravel().tolist(),
    "plain frame": lambda: pd.DataFrame(COUNTS),
    "numbers against text": lambda: pd.DataFrame(COUNTS, [1, 2, 3, 4], list("1234")),
    "numbered first column": lambda: read(square([1, 2, 3, 4]).to_csv(index_label="right")),
    "file without labels": lambda: read(square().to_csv(index=False, header=False)),
    "numbered header alone": lambda: read(square([1, 2, 3, 4]).to_csv(index=False)),
    "row numbers, then numbered labels": lambda: read(square([1, 2, 3, 4]).reset_index().to_csv()),
    "R's write.csv": lambda: read(square([1, 2, 3, 4]).add_prefix("X").to_csv()),
    "full-width digits": lambda: pd.DataFrame(COUNTS, [1, 2, 3, 4], list("１２３４")),
}


@pytest.mark.parametrize("form", [*LABELLED, *UNLABELLED])
@pytest.mark.filterwarnings("ignore:The categories are in order of first appearance")
def test_every_form_gives_the_vision_fit(form):
    fit = askf.fit((LABELLED | UNLABELLED)[form]())
    assert_array_equal(fit.table.counts, COUNTS)
    assert tuple(map(str, fit.table.categories)) == tuple(GRADES if form in LABELLED else "1234")
    assert round(fit.g2, 3) == 7.271


def test_totals_are_left_out_with_a_note():
    frame = square(["良", "可", "やや不良", "不良"])
    frame["計"] = frame.sum(axis=1)
    frame.loc["総数"] = frame.sum()
    table = SquareTable.from_frame(read(frame.to_csv(), "cp932"))
    assert_array_equal(table.counts, COUNTS)
    assert "Left out the row '総数', which holds the totals." in table.notes
    assert "Left out the column '計', which holds the totals." in table.notes


def test_a_total_that_does_not_add_up_is_pointed_out():
    table = SquareTable.from_frame(square().assign(Total=[1976, 2256, 2456, 798]))
    assert table.r == 4 and "not the sum" in table.notes[0]


def test_unlabelled_totals_are_kept_but_pointed_out():
    with pytest.warns(InputWarning, match="looks like no answer or a total"):
        table = SquareTable.from_counts(crosstab(margins=True).to_numpy())
    assert table.r == 5 and "If totals, remove them" in table.notes[0]


@pytest.mark.filterwarnings("ignore:The categories are in order of first appearance")
def test_a_category_named_all_is_not_a_total():
    labels = ("none", "some", "most", "all")
    assert SquareTable.from_frame(square(labels)).categories == labels
    rows = counted().replace(dict(zip(GRADES, labels, strict=True)))
    assert SquareTable.from_pairs(rows, "right", "left", count="n").categories == labels


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("place", range(4))
def test_a_category_seen_on_one_side_is_kept_in_its_place(axis, place):
    table = SquareTable.from_frame(square().drop(GRADES[place], axis=axis))
    expected = COUNTS.copy()
    expected.swapaxes(0, axis)[place] = 0
    assert table.categories == GRADES
    assert_array_equal(table.counts, expected)
    assert "taken as 0" in table.notes[0]


def test_a_label_that_may_be_misspelt_is_pointed_out():
    with pytest.warns(InputWarning, match="spelt in two ways"):
        table = SquareTable.from_frame(square().rename(index={"third": "thrid"}))
    assert table.r == 5 and "'thrid' and 'third' are one category spelt" in table.notes[-1]


def test_pairs_ask_for_the_order_of_text_and_sort_numbers():
    text = pd.DataFrame({"a": ["none", "mild", "severe"], "b": ["mild", "fatal", "none"]})
    table = SquareTable.from_pairs(text, "a", "b", order=["none", "mild", "severe", "fatal"])
    assert table.counts[1, 3] == 1 and table.n == 3 and not table.notes
    with pytest.raises(Question, match="What is the order of"):
        SquareTable.from_pairs(text.astype("category"), "a", "b")
    bands = pd.DataFrame({"a": ["10-19", "5-9", "20+"], "b": ["5-9", "20+", "10-19"]})
    for table in (
        SquareTable.from_pairs(bands, "a", "b"),
        askf.fit(pd.crosstab(bands.a, bands.b)).table,
    ):
        assert table.categories == ("5-9", "10-19", "20+") and table.counts[0, 2] == 1
    numbers = pd.DataFrame({"a": [10, 2, 1], "b": ["2", "10", "9"]})
    assert [int(c) for c in SquareTable.from_pairs(numbers, "a", "b").categories] == [1, 2, 9, 10]


def test_a_categoricals_own_order_is_kept_with_its_unseen_categories():
    kind = pd.CategoricalDtype(["low", "middle", "high"], ordered=True)
    rows = pd.DataFrame({"a": ["high", "low"], "b": ["low", "low"]}, dtype=kind)
    assert SquareTable.from_pairs(rows, "a", "b").categories == ("low", "middle", "high")


def test_order_rearranges_both_sides():
    table = askf.fit(square(), order=GRADES[::-1]).table
    assert_array_equal(table.counts, COUNTS[::-1, ::-1])
    assert_array_equal(askf.fit(table, order=GRADES).table.counts, COUNTS)


@pytest.mark.filterwarnings("ignore:The categories are in order of first appearance")
def test_incomplete_pairs_and_rows_of_totals_are_left_out_with_notes():
    extra = pd.DataFrame([["third", None, 9], ["Total", "Total", 7477]], columns=counted().columns)
    table = SquareTable.from_pairs(pd.concat([counted(), extra]), "right", "left", count="n")
    assert_array_equal(table.counts, COUNTS)
    assert "1 row of totals" in table.notes[0] and "with 9 observations" in table.notes[1]


def test_unlike_labels_are_matched_by_position_only_on_request():
    frame = square().set_axis(list("ABCD"), axis=1)
    with pytest.raises(InputError, match="no label in common.*by_position"):
        askf.fit(frame)
    assert_array_equal(SquareTable.from_frame(frame, by_position=True).counts, COUNTS)


def test_weighted_counts_are_accepted_with_a_note():
    with pytest.warns(InputWarning, match="not whole numbers"):
        assert "not whole numbers" in askf.fit(COUNTS * 0.37).notes[0]


def test_the_table_is_a_copy_that_cannot_be_changed():
    counts = COUNTS.astype(float)
    table = SquareTable.from_counts(counts)
    counts[0, 1] = 0
    assert table.counts[0, 1] == 266
    with pytest.raises(ValueError, match="read-only"):
        table.counts[0, 1] = 0


def with_cell(value):
    frame = square().astype(object)
    frame.loc["second", "third"] = value
    return frame


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (COUNTS[:3], "not square: it has 3 rows and 4 columns"),
        (pd.DataFrame(COUNTS[:, :3]), "not square"),
        ([[1, 2], [3]], "rows differ in length"),
        (range(15), "15 counts do not fill"),
        (np.ones((2, 2, 2)), "3 dimensions"),
        ("vision.csv", "use read_table"),
        (None, "NoneType"),
        ([[5]], "only one category"),
        ([], "empty"),
        (pd.DataFrame(), "empty"),
        (np.zeros((3, 3)), "empty"),
        (with_cell(-1), "row 'second', column 'third' is negative"),
        (with_cell(None), "row 'second', column 'third' is missing"),
        (with_cell(pd.NA), "is missing"),
        (with_cell(np.inf), "is infinite"),
        (with_cell("many"), "'many', which is not a count"),
        (np.ma.masked_equal(COUNTS, 432), "row 2, column 3 is missing"),
        (COUNTS / COUNTS.sum(), "proportions"),
        (COUNTS / COUNTS.sum(axis=1, keepdims=True), "proportions"),
        ((100 * COUNTS / COUNTS.sum()).round(1), "percentages"),
        ((100 * COUNTS / COUNTS.sum(axis=0)).round(1), "percentages"),
        (COUNTS * 1e12, "the limit is 1e"),
        (np.full((2, 2), 1e308), "is infinite"),
        (np.ones((101, 101)), "the limit is 100 categories"),
        (square(["a", "b", "B", "c"]), "More than one row is labelled"),
        (square(["a", "b", None, "c"]), "label of row 3 is blank"),
        (counted(), "from_pairs"),
        (individuals(), "from_pairs"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_table_is_refused_with_the_cause(table, cause):
    with pytest.raises(InputError, match=cause):
        askf.fit(table)


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (counted(), {"column": "lefft"}, "Did you mean 'left'"),
        (counted(), {"column": "right"}, "different column"),
        (counted().assign(n=-1), {"count": "n"}, "row 0 of the column 'n' is negative"),
        (counted().assign(n=np.nan), {"count": "n"}, "is missing"),
        (counted().assign(left=None), {}, "no pairs"),
        (counted().assign(left=range(16)), {}, "no category in common"),
        (individuals().assign(left=range(7477)), {}, "7,477 different values"),
        (counted(), {"order": GRADES[1:]}, "leaves out 'highest'"),
        (counted(), {"order": GRADES * 2}, "each category once"),
        (counted(), {"order": set(GRADES)}, "must be a list"),
        (COUNTS, {}, "DataFrame"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_pairs_are_refused_with_the_cause(rows, options, cause):
    with pytest.raises(InputError, match=cause):
        SquareTable.from_pairs(rows, **{"row": "right", "column": "left", **options})


@pytest.mark.parametrize(
    "scores",
    [
        (0, 1, 3, 7),
        "0, 1; 3 7",
        "[０、１、３、７]",
        {"lowest": 7, "third": 3, "second": 1, "highest": 0},
        pd.Series([7, 3, 1, 0], GRADES[::-1]),
        pd.Series([0, 1, 3, 7]),
    ],
)
def test_forms_of_scores(scores):
    assert askf.fit(square(), scores=scores).scores.tolist() == [0, 1, 3, 7]


def test_uneven_numeric_labels_are_not_silently_taken_as_scores():
    fit = askf.fit(square([0, 1, 3, 7]))
    assert fit.scores.tolist() == [1, 2, 3, 4] and "set scores=" in fit.notes[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"scores": [1, 2, 2, 3]}, "must increase: 'second' and 'third' have 2 and 2"),
        ({"scores": [4, 3, 2, 1]}, "must increase"),
        ({"scores": [1, 2, 3]}, "needs 4 scores.*there are 3"),
        ({"scores": [1, 2, np.nan, 4]}, "none missing"),
        ({"scores": list("abcd")}, "must be numbers"),
        ({"scores": [0, 1e-12, 1, 2]}, "too close"),
        ({"scores": {"highest": 1}}, "no score for 'second'"),
        *[({"k": k}, "from 0 to 3") for k in (-1, 4, 1.5, "1", True, None)],
        *[({"level": level}, "between 0 and 1") for level in (0, 95, np.nan, "95%")],
    ],
    ids=str,
)
def test_bad_options_are_refused_with_the_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        askf.fit(square(), **options)


@pytest.mark.parametrize("text", ["5,2,1,7,4,3,2,0,9", "n\n5\n2\n1\n7\n4\n3\n2\n0\n9\n"])
def test_a_file_may_hold_the_flat_list_of_the_paper(text):
    table = SquareTable.from_frame(read_table(text.encode()))
    assert table.counts.tolist() == [[5, 2, 1], [7, 4, 3], [2, 0, 9]]
    assert "read as a 3 × 3 table, row by row" in table.notes[-1]


@pytest.mark.parametrize("place", [1, 2, 4])
def test_the_labels_may_stand_among_the_counts(place):
    frame = square().reset_index(drop=True)
    frame.insert(place, "right eye", GRADES)
    table = SquareTable.from_frame(frame)
    assert table.categories == GRADES
    assert_array_equal(table.counts, COUNTS)


def test_a_column_of_measurements_is_not_a_flat_list():
    with pytest.raises(InputError, match="9 rows and 1 column of"):
        SquareTable.from_frame(pd.DataFrame({"grade": [1, 2, 2, 3, 1, 2, 3, 3, 1]}))


@pytest.mark.parametrize("turn", [lambda frame: frame, pd.DataFrame.transpose])
def test_one_long_labelled_line_is_past_the_limit(turn):
    frame = pd.DataFrame({"a": np.ones(9999)}, index=[f"c{n}" for n in range(9999)])
    with pytest.raises(InputError, match="9,999 rows or columns; the limit is 100 categories"):
        SquareTable.from_frame(turn(frame))
