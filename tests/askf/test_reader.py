"""Files as they come give the vision table, or a question that leads to it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from cohortnb import InputError, InputWarning, Question, askf, datasets
from cohortnb.askf import SquareTable

pytestmark = pytest.mark.filterwarnings("error::cohortnb.InputWarning")
GRADES = ["none", "mild", "moderate", "severe"]
COUNTS = datasets.load("vision").to_numpy()


def square(labels=GRADES, counts=COUNTS):
    return pd.DataFrame(counts, pd.Index(labels, name="right"), pd.Index(labels, name="left"))


def counted(labels=GRADES, counts=COUNTS):
    return square(labels, counts).stack().reset_index(name="women")


def people(labels=GRADES):
    rows = counted(labels)
    rows = rows.loc[rows.index.repeat(rows.women), ["right", "left"]]
    return rows.sample(frac=1, random_state=0).reset_index(drop=True)


def crosstab(labels=GRADES):
    rows = people(labels)
    return pd.crosstab(rows.right, rows.left)


def csv(frame, index=True):
    return frame.to_csv(index=index).encode()


def ratings():
    rows = people([1, 2, 3, 4]).set_axis([1, 2], axis=1).reset_index(names="id")
    return rows.assign(arm=rows.id % 2).melt(["id", "arm"], var_name="visit", value_name="grade")


def with_margins(name):
    rows = square().assign(**{name: COUNTS.sum(axis=1)})
    rows.loc[name] = rows.sum()
    return rows


def spss_crosstab():
    lines = with_margins("Total").to_csv(header=False).splitlines()
    body = [
        f"Right eye,{lines[0]}",
        *(f",{line}" for line in lines[1:4]),
        lines[4].replace(",", ",,", 1),
    ]
    return "\n".join([",,Left eye,,,,", f",,{','.join(GRADES)},Total", *body]).encode()


WHOLE = {
    "a square": lambda: csv(square()),
    "an empty column": lambda: csv(square().assign(remarks=None)),
    "every cell in turn": lambda: csv(counted()),
    "down the columns": lambda: csv(counted().iloc[np.arange(16).reshape(4, 4).T.ravel()], False),
    "a term of a model": lambda: (
        counted([1, 2, 3, 4])
        .rename(columns={"women": "n"})
        .assign(diagonal=lambda x: x.right * (x.right == x.left))
    ),
    "classes sorted as text": lambda: csv(crosstab(["<5", "5-9", "10-19", "20+"])),
    "Roman numerals": lambda: csv(people(["Stage I", "Stage II", "Stage IV", "Stage IX"])),
    "numbered words": lambda: people(["0 none", "1 mild", "2 moderate", "3 severe"]),
    "a declared order": lambda: people().astype(pd.CategoricalDtype(GRADES, ordered=True)),
    "beside other columns": lambda: people([1, 2, 3, 4]).assign(
        sex=lambda x: x.index % 2, age=lambda x: 30 + x.index % 9, id=lambda x: x.index
    ),
    "a row for each rating": ratings,
    "post before pre": lambda: people([1, 2, 3, 4]).set_axis(["pre", "post"], axis=1).iloc[:, ::-1],
    "rows numbered by N": lambda: people([1, 2, 3, 4]).assign(N=lambda x: x.index + 1),
    "labels last": lambda: csv(square().assign(right=GRADES), False),
    "as SPSS prints it": spss_crosstab,
}


@pytest.mark.parametrize("name", WHOLE)
def test_a_file_that_says_all_needs_no_answer(name):
    table = askf.read(WHOLE[name]())
    assert_array_equal(table.counts, COUNTS)
    assert table.description.startswith("7,477 pairs")


def two_countries(make):
    return pd.concat(
        [make(GRADES, COUNTS).assign(country="N"), make(GRADES, COUNTS.T).assign(country="S")]
    )


def side_by_side():
    squares = [square().add_suffix(".N"), square(counts=COUNTS.T).add_suffix(".S")]
    return csv(pd.concat(squares, axis=1))


def with_code():
    return pd.concat([people([1, 2, 3, 4]), pd.DataFrame({"right": [9, 2], "left": [1, 9]})])


QUESTIONS = {
    "alphabetical": (lambda: csv(crosstab()), {"order": GRADES}),
    "first appearance": (lambda: csv(people()), {"order": GRADES}),
    "sorted cells": (lambda: counted().sort_values(["right", "left"]), {"order": GRADES}),
    "sides in two orders": (lambda: square().iloc[[1, 0, 2, 3]], {"order": GRADES}),
    "countries": (lambda: two_countries(counted), {"where": {"country": "N"}}),
    "stacked squares": (lambda: csv(two_countries(square)), {"where": {"country": "N"}}),
    "squares side by side": (side_by_side, {"where": {"table": "N"}}),
    "a slip in a label": (
        lambda: csv(square().rename(columns={"mild": "mlid"})),
        {"by_position": True},
    ),
    "margins in Polish": (lambda: with_margins("Razem"), {"leave_out": ["Razem"]}),
    "three visits": (
        lambda: pd.concat([ratings(), ratings().query("visit == 1").assign(visit=3)]),
        {"occasions": [1, 2]},
    ),
    "a code": (with_code, {"leave_out": [9]}),
    "three ratings": (
        lambda: people([1, 2, 3, 4]).assign(third=lambda x: x.index % 4 + 1),
        {"row": "right", "column": "left"},
    ),
    "two counts": (lambda: counted().assign(men=lambda x: x.women // 2), {"count": "women"}),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_what_is_open_is_asked_and_the_answer_gives_the_table(name):
    make, answer = QUESTIONS[name]
    with pytest.raises(Question) as asked:
        askf.read(make())
    assert asked.value.choices.keys() == answer.keys()
    assert_array_equal(askf.read(make(), **answer).counts, COUNTS)


@pytest.mark.parametrize("make", [counted, square])
def test_tables_are_pooled_on_purpose_and_without_their_total(make):
    rows = pd.concat([two_countries(make), make(GRADES, COUNTS + COUNTS.T).assign(country="Total")])
    assert_array_equal(
        askf.read(csv(rows, make is square), pool="country").counts, COUNTS + COUNTS.T
    )


def test_a_category_that_is_left_out_takes_no_place_in_the_order():
    table = askf.read(with_code(), order=[1, 2, 9, 3, 4], leave_out=[9])
    assert table.categories == (1, 2, 3, 4)
    assert_array_equal(table.counts, COUNTS)


def test_row_numbers_are_not_counts():
    saved = b",a,b\n1,low,mid\n2,mid,low\n3,low,high\n4,high,high\n5,low,low\n"
    assert askf.read(saved, order=["low", "mid", "high"]).n == 5


def test_an_order_must_be_whole():
    with pytest.raises(InputError, match="leaves out 'severe'"):
        askf.read(crosstab(), order=GRADES[:3])


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("9 counts as a grade", lambda: SquareTable.from_pairs(with_code(), "right", "left")),
        ("'DK' counts as a grade", lambda: askf.fit(square([*GRADES[:3], "DK"]))),
        ("Are these percentages", lambda: askf.fit((100 * COUNTS / COUNTS.sum(axis=0)).round())),
        ("not whole numbers", lambda: askf.fit(COUNTS / 7)),
        ("spelt in two ways", lambda: askf.fit(square().rename(columns={"mild": "mlid"}))),
    ],
)
def test_the_library_warns_of_a_likely_mistake(message, call):
    with pytest.warns(InputWarning, match=message):
        assert message in " ".join(call().notes)


def test_an_order_that_nobody_chose_is_a_question_in_the_library_too():
    with pytest.raises(Question, match="Give order="):
        askf.fit(crosstab())
    with pytest.raises(Question, match="Give order="):
        SquareTable.from_pairs(people(), "right", "left")


def test_an_order_that_was_given_or_is_plain_raises_no_doubt():
    assert askf.fit(crosstab(), order=GRADES).g2 == pytest.approx(7.271, abs=1e-3)
    assert askf.fit(crosstab([*"ABCD"])).notes == ()
