import numpy as np
import pandas as pd
import pytest

from cohortnb.common.frames.row_numbers import numbers_rows, starts_unheaded


@pytest.mark.parametrize("values", [[0, 1, 2], np.arange(1.0, 4), ["1", " 2", "３"]])
def test_row_numbers_start_at_0_or_1(values):
    assert numbers_rows(values)


@pytest.mark.parametrize(
    "values", [[], [1], [1, 2, 4], [1, 1, 2], [1, 2, np.nan], [0.5, 1.5], [False, True], ["a", "b"]]
)
def test_other_values_number_nothing(values):
    assert not numbers_rows(values, any_start=True)


def test_years_pass_only_when_any_start_is_allowed():
    years = [1990, 1991, 1992]
    assert numbers_rows(years, any_start=True) and not numbers_rows(years)


@pytest.mark.parametrize(
    ("headings", "unheaded"),
    [
        (["column 1", "age"], True),
        (["Unnamed: 0", "age"], True),
        (["X", "age"], True),
        (["X", "Y"], False),
        (["column 1", "column 2"], False),
        (["id", "age"], False),
    ],
)
def test_a_first_column_with_no_heading(headings, unheaded):
    assert starts_unheaded(pd.DataFrame([[1, 2]], columns=headings)) == unheaded
