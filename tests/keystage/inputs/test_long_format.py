import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, keystage
from tests.keystage.trials import HOURS, MONTHS, STAGES, asthma, depression, random_trial


def lengthen(labels=STAGES, shuffle=True):
    wide = random_trial(0).rename(columns=dict(zip(STAGES, labels, strict=True)))
    rows = wide.reset_index(names="id").melt(["id", "a", "b", "x"], var_name="when")
    return rows.sample(frac=1, random_state=1) if shuffle else rows


def fit(rows, **options):
    return keystage.fit_long(rows, "id", "when", "value", "a * b + x", **options)


def assert_as_wide(result, labels=STAGES):
    assert list(result.table.columns) == list(labels)
    assert_allclose(result.table, keystage.fit(random_trial(0), STAGES, "a * b + x").table)


@pytest.mark.parametrize(
    "labels",
    [
        ["week 1", "week 2", "week 10", "week 20"],
        ["1 week", "2 weeks", "10 weeks", "20 weeks"],
        ["day -7", "day -1", "day 0.5", "day 3"],
        ["第１週", "第２週", "第10週", "第12週"],
        ["Baseline", "W2", "W10", "W12"],
        ["0", "2", "10", "20"],
        [-1, 2, 10, 20],
        ["2023-12-30", "2024-01-05", "2024-02-01", "2024-10-01"],
        list(pd.to_datetime(["2023-12-30", "2024-01-05", "2024-02-01", "2024-10-01"])),
    ],
)
def test_stages_follow_their_numeric_order_whatever_the_order_of_the_rows(labels):
    assert_as_wide(fit(lengthen(labels)), labels)


@pytest.mark.parametrize(
    "labels",
    [
        ["egg", "larva", "pupa", "adult"],
        ["3 days", "2 weeks", "1 month", "1 year"],
        ["20/01/2024", "10/02/2024", "05/03/2024", "01/04/2024"],
    ],
)
def test_other_stages_follow_the_rows_or_must_be_listed(labels):
    in_order = fit(lengthen(labels, shuffle=False))
    assert_as_wide(in_order, labels)
    assert "order of the rows" in in_order.notes[0]
    rows = lengthen(labels)
    with pytest.raises(InputError, match="stages=\\["):
        fit(rows)
    assert_as_wide(fit(rows, stages=labels), labels)
    assert_as_wide(fit(rows.assign(when=pd.Categorical(rows.when, labels, ordered=True))), labels)


def test_a_range_of_stages():
    result = fit(lengthen(), stages=STAGES[1:3])
    assert_allclose(result.table, keystage.fit(random_trial(0), STAGES[1:3], "a * b + x").table)
    with pytest.raises(InputError, match="no stage 'y9'"):
        fit(lengthen(), stages=["y0", "y9"])


def test_several_columns_can_name_a_subject():
    rows = asthma().melt(["patient", "drug"])
    with pytest.raises(InputError, match="Subject 201 is measured more than once at stage hour0"):
        keystage.fit_long(rows, "patient", "variable", "value", "drug")
    result = keystage.fit_long(rows, ["drug", "patient"], "variable", "value", "drug")
    assert_allclose(result.table, keystage.fit(asthma(), HOURS, "drug").table)


def test_a_group_called_total_is_not_a_row_of_totals():
    rows = asthma().replace({"drug": {"test": "total"}}).melt(["patient", "drug"])
    assert keystage.fit_long(rows, ["patient", "drug"], "variable", "value").individuals == 72


def test_absent_rows_are_missing_values():
    rows = depression().melt("patient", MONTHS).dropna()
    with pytest.raises(InputError, match="120 values are missing.*subjects 1, 3,"):
        keystage.fit_long(rows, "patient", "variable", "value")
    result = keystage.fit_long(rows, "patient", "variable", "value", missing="impute")
    assert_allclose(result.table, keystage.fit(depression(), MONTHS, missing="impute").table)


def test_a_factor_written_once_for_each_subject_is_used_with_a_note():
    rows = lengthen()
    result = fit(rows.assign(a=rows.a.where(rows.when == "y0")))
    assert_as_wide(result)
    assert "'a' is blank in 180" in result.notes[0]


def test_totals_are_left_out_with_a_note():
    rows = lengthen()
    totals = [rows[rows.when == "y0"].assign(when="合計"), rows[rows.id == 0].assign(id="Total")]
    result = fit(pd.concat([rows, *totals]))
    assert_as_wide(result)
    assert "64 of the rows" in result.notes[0]


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("a", "other", "'a' changes within subject 5: it is 'other' in row 65"),
        ("x", 9.5, "'x' changes within subject 5"),
        ("when", "y0", "Subject 5 is measured more than once at stage y0, in rows 5 and 65"),
        ("when", None, "'when' is missing in row 65"),
        ("id", None, "'id' is missing in row 65"),
        ("value", "n.d.", r"'n.d.' \(row 65\)"),
    ],
)
def test_a_bad_row_is_named(column, value, message):
    rows = lengthen(shuffle=False)
    rows[column] = rows[column].astype(object).mask(rows.index == 65, value)
    with pytest.raises(InputError, match=message):
        fit(rows)


def test_times_that_subjects_do_not_share_are_refused():
    with pytest.raises(InputError, match="Group the times"):
        fit(lengthen().assign(when=np.arange(240.0)))


def test_the_three_roles_need_three_columns():
    with pytest.raises(InputError, match="different columns"):
        keystage.fit_long(lengthen(), "id", "id", "value")
