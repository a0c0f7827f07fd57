import html
import re

import numpy as np
import pandas as pd
import pytest

from cohortnb.common.report import Report, Table
from cohortnb.common.wording import escape, listing, number, p_value


@pytest.mark.parametrize(
    ("value", "text"),
    [(-1e-17, "0.000"), (584.65708, "584.657"), (np.int64(7), "7"), (np.nan, "–"), (-np.inf, "-∞")],
)
def test_numbers_read_the_same_on_every_machine(value, text):
    assert number(value) == text


def test_small_p_values_are_bounds():
    assert [p_value(0.003763), p_value(2e-8)] == ["0.0038", "< 0.0001"]


def test_listing():
    assert [listing("a"), listing("abc"), listing("abcde", 2)] == [
        "a",
        "a, b and c",
        "a, b and 3 more",
    ]


def test_users_text_stays_text_in_html():
    label = r"""<b>$5 to $9</b> "q" \(x\)"""
    frame = pd.DataFrame({label: [label]}, index=pd.Index([label], name=label))
    page = Report(label, [label, Table(frame, label)], [label]).html()
    assert "<b>" not in page
    assert html.unescape(re.sub("<[^>]*>", "", page)).count(label) == 8
    assert "$5" not in escape(label)  # so MathJax finds no formula


def test_a_large_table_shows_its_ends():
    rows = Table(pd.DataFrame(np.arange(10_000).reshape(100, 100))).rows()
    assert len(rows) < 60 and len(rows[0]) < 24
    assert (rows[1][1], rows[-1][-1]) == ("0", "9999") and "…" in rows[0]
