import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, apc, datasets
from tests.apc import tables


@pytest.mark.parametrize(
    ("options", "first", "last", "left"),
    [
        ({}, 1943, 1992, "periods 1993, 1994, 1995 and 1996, with {lost:,} events"),
        ({"period_start": 1947}, 1947, 1996, "periods 1943, 1944, 1945 and 1946"),
        ({"left_over": "keep"}, 1943, 1996, "narrower class: 1993-1996"),
    ],
)
def test_single_years_add_up_as_in_pandas(options, first, last, left):
    frame = datasets.load("testis_cancer")
    left = left.format(lost=frame.query("period > 1992").cases.sum())
    frame = frame[frame.period.between(first, last)]
    sums = frame.groupby([(frame.period - first) // 5, frame.age // 5]).sum()
    table = tables.danish().regrouped(age_width=5, period_width=5, **options)
    assert_allclose(table.to_frame()[["events", "exposure"]], sums[["cases", "person_years"]])
    assert left in " ".join(table.notes) and table.is_standard == ("left_over" not in options)


@pytest.mark.parametrize("family", ["poisson", "binomial", "gaussian"])
def test_regrouping_is_binning_the_records_afresh(family):
    options = {"group": "region", "covariates": "x"}
    fine = tables.simulated_table(family, age_width=1, **options)
    coarse = tables.simulated_table(family, age_width=10, **options)
    assert apc.fit(fine.regrouped(10), "AP").abic == pytest.approx(apc.fit(coarse, "AP").abic)


def test_an_open_class_stays_open_and_gaps_are_named():
    rows = [(a, y, 1, 100) for a in [*range(3, 12), "12+"] for y in (2000, 2001)][1:]
    frame = pd.DataFrame(rows, columns=["age", "period", "deaths", "person_years"])
    table = tables.poisson(frame, absent="missing")
    assert table.regrouped(5).ages == ("5-9", "10+")
    kept = table.regrouped(5, left_over="keep")
    assert kept.ages == ("3-4", "5-9", "10+") and kept.to_frame().events.sum() == len(rows)
    assert "added up in 1 cell: (age 3-4, period 2000)" in " ".join(kept.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"age_width": 7}, "30-34.* does not fit"),
        ({"period_width": 50}, "No cell lies in a whole class"),
        ({"age_width": 0}, "above zero"),
    ],
)
def test_widths_that_do_not_fit_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        tables.bladder().regrouped(**options)
