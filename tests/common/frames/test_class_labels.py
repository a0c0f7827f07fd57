import datetime
from itertools import pairwise

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cohortnb import InputError
from cohortnb.common.frames.class_labels import natural_key
from cohortnb.common.frames.totals import is_total
from cohortnb.reading import parse_classes


def ends(labels, what="age"):
    return [(c.lower, c.upper) for c in parse_classes(labels, what)]


@pytest.mark.parametrize(
    "label",
    [
        *["25-29", "25–29 years", "25 to 29", "２５～２９歳", " 25 - 29 ", "Age 25-29", "Y25-29"],
        *["25〜29才", "25歳～29歳", "25歳以上30歳未満", "25 to <30", "[25,30)", "25-29.9", "25_29"],
        *["20代後半", "25-29*", "25 à 29 ans", pd.Interval(25, 30, "left")],
        *["[25-29]", "De 25 a 29 años", "from 25 to 29", "25-29 [note 2]"],
    ],
)
def test_spellings_of_one_age_class(label):
    assert ends([label]) == [(25, 30)]


@pytest.mark.parametrize(
    "labels",
    [
        ["Deaths 20-24", "Deaths 25+"],
        ["20-24 deaths", "25 and over deaths"],
        ["pop_20_24", "pop_25_29"],
        ["A,NR,M,Y20-24", "A,NR,M,Y_GE25"],
        ["Age at death, 20 to 24 years", "Age at death, 25 to 29 years"],
    ],
)
def test_words_that_all_labels_share_are_set_aside_with_a_note(labels):
    assert ends(labels) == [(20, 25), (25, 30)]
    assert "without the words" in parse_classes(labels)[0].note


@pytest.mark.parametrize(
    "labels",
    [
        ["0-5 months", "6-11 months"],
        ["0-5 m", "6-11 m"],
        ["weeks 1-4", "weeks 5-8"],
        ["wave 1", "wave 2"],
        ["men 20-24", "women 25-29"],
        ["X25.29", "X30.34"],
    ],
)
def test_words_that_may_change_the_meaning_are_not_set_aside(labels):
    with pytest.raises(InputError, match="not a class"):
        parse_classes(labels)


@pytest.mark.parametrize("label", ["20s", "20's", "20歳台", "20代", "２０歳代"])
def test_decades(label):
    assert ends([label]) == [(20, 30)]


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("1955-59", (1955, 1960)),
        ("1955～1959年", (1955, 1960)),
        ("1995-04", (1995, 2005)),
        ("X1955.1959", (1955, 1960)),
        ("1950s", (1950, 1960)),
        ("昭和30～34年", (1955, 1960)),
        ("令和元年", (2019, 2020)),
        ("1955年（昭和30年）", (1955, 1956)),
        ("2023 (provisional)", (2023, 2024)),
        (1978.0, (1978, 1979)),
    ],
)
def test_periods(label, expected):
    assert ends([label], "period") == [expected]


@pytest.mark.parametrize(
    "label", ["85+", "85 and over", "85歳以上", "85+ years", "≥85", ">84", "85～"]
)
def test_an_open_class_takes_its_neighbours_width_and_says_so(label):
    top = parse_classes(["70-74", "75-84", label])[-1]
    assert (top.lower, top.upper, top.is_open) == (85, 95, True)
    assert label in top.note


def test_classes_open_below():
    assert ends(["< 1 year", "1-4", "5-9"]) == [(0, 1), (1, 5), (5, 10)]
    assert ends(["19歳以下", "20～24歳"]) == [(15, 20), (20, 25)]


def test_a_bare_age_reaches_to_the_next_and_a_bare_year_does_not():
    assert ends([5, "0", 1, "10歳"]) == [(5, 10), (0, 1), (1, 5), (10, 15)]
    assert ends(["0", "1-4", "5+"]) == [(0, 1), (1, 5), (5, 9)]
    assert ends([1978, 1982], "period") == [(1978, 1979), (1982, 1983)]


def test_classes_that_all_share_their_ends_are_half_open():
    classes = parse_classes(["20-25", "25-30", "30-35"])
    assert [(c.lower, c.upper) for c in classes] == [(20, 25), (25, 30), (30, 35)]
    assert "share an end" in classes[0].note


def test_two_spellings_are_one_class():
    first, second = parse_classes(["25-29", "25 to 29"])
    assert first == second
    assert (first.label, second.label) == ("25-29", "25 to 29")


@pytest.mark.parametrize(
    "labels", [["25-29", "27-31"], ["20-24", "25-30", "30-34"], ["80+", "85+"], ["25", "25-29"]]
)
def test_overlaps_are_named(labels):
    with pytest.raises(InputError, match=f"overlap.*{labels[-1][:2]}"):
        parse_classes(labels)


@pytest.mark.parametrize(
    "label", ["Oct-14", "14-Oct", "5-Sep", "10月14日", "2014-10-01", datetime.date(2026, 10, 14)]
)
def test_a_class_that_became_a_date(label):
    with pytest.raises(InputError, match="is a date. A spreadsheet"):
        parse_classes(["0-4", label])


@pytest.mark.parametrize("label", ["young", "29-25", "6 months", -3, float("inf")])
def test_unreadable_labels_are_named(label):
    with pytest.raises(InputError, match=f"{label}.* not a class"):
        parse_classes([label])


def test_totals():
    assert all(map(is_total, ["Total", " TOTAL ", "All ages", "総数", "総　数", "計", "合計"]))
    assert not any(map(is_total, ["Totally agree", "計画", "all right", "25-29", 3, None]))


def test_natural_order():
    labels = ["day -1", "day 0", "day 2", "day 2.5", "day 10"]
    assert sorted(set(labels), key=natural_key) == labels
    assert natural_key("week-2") < natural_key("week-10")


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(st.integers(0, 110), min_size=3, max_size=9, unique=True), st.randoms())
def test_order_and_spelling_do_not_matter(cuts, random):
    cuts.sort()
    expected = list(pairwise(cuts))
    random.shuffle(expected)
    forms = ["{}-{}", "{} to {} years", "{}～{}歳"]
    assert ends([random.choice(forms).format(a, b - 1) for a, b in expected]) == expected
