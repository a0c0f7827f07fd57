import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cohortnb import InputError, InputWarning, apc, datasets
from cohortnb.apc.standardisation.standard_populations import standard_weights
from cohortnb.common.frames.class_labels import parse_classes
from tests.apc import tables

FIVES = [f"{age}-{age + 4}" for age in range(0, 85, 5)]


def rates(table, standard="segi_1960", **options):
    return table.standardised(standard, **options)


def strata(labels, standard="segi_1960"):
    classes = parse_classes(labels)
    lower, upper = np.array([(c.lower, c.upper) for c in classes]).T
    return standard_weights(standard, lower, upper, [c.label for c in classes])


def small(ages, deaths=10, **roles):
    cells = [(age, period, deaths, 1000) for age in ages for period in (2000, 2001)]
    frame = pd.DataFrame(cells, columns=["age", "period", "deaths", "size"])
    return apc.CohortTable.from_frame(frame, events="deaths", **(roles or {"exposure": "size"}))


@pytest.mark.parametrize("name", datasets.load("standard_populations").standard.unique())
def test_every_standard_covers_all_ages(name):
    _, weights, notes = strata([*FIVES, "85+"], name)
    assert weights.sum() == pytest.approx(1) and notes == ()


@pytest.mark.parametrize(
    ("labels", "pooling", "weights"),
    [
        (["0-14", "15-64", "65+"], [0, 1, 2], [31, 62, 7]),
        (["65+", "under 15", "15-64"], [2, 0, 1], [31, 62, 7]),
        (["<50", "50-54", "55-59"], [0, 1, 2], [80, 5, 4]),
        (["0", "1-4", "5-9"], [0, 0, 1], [12, 10]),
        (["80-84", "85-89", "90+"], [0, 1, 1], [1, 1]),
        (["75-", "80-"], [0, 1], [1, 1]),
        (["20-24", "60-64"], [0, 1], [8, 4]),
        (["80-84", "85-99", "100-104"], [0, 1, 1], [1, 1]),
    ],
)
def test_classes_are_matched_to_segis(labels, pooling, weights):
    found = strata(labels)
    assert found.pooling.tolist() == pooling
    assert found.weights == pytest.approx(np.array(weights) / sum(weights))


def test_an_open_class_takes_all_the_weight_above_it():
    weights = strata(["80-84", "85+"], "who_2000_2025").weights
    assert weights[1] / weights[0] == pytest.approx((0.44 + 0.15 + 0.04 + 0.005) / 0.91)


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (["18-24", "25-29"], "18-24 cuts across the standard's 15-19"),
        (["70-74", "75-82", "83+"], r"75-82 and 83\+ cuts across the standard's 80-84"),
        (["80-84", "85-89"], r'class 85\+: it has only 85-89.*label it "85\+"'),
        (["1-4", "5-9"], "class 0-4: it has only 1-4"),
        (["0-1", "3-4", "5-9"], "it has only 0-1 and 3-4"),
    ],
)
def test_classes_that_cut_across_are_refused(labels, message):
    with pytest.raises(InputError, match=message):
        rates(small(labels))


def test_a_truncated_standard_is_noted():
    found = rates(tables.bladder())
    assert list(found.columns) == ["estimate", "lower", "upper"]
    assert tuple(found.index) == tables.bladder().periods
    assert "(25-79), which hold 51% of its weight" in found.attrs["notes"][0]


def test_single_years_are_added_up():
    table = tables.danish()
    found = rates(table, "who_2000_2025")
    pd.testing.assert_frame_equal(found, rates(table.regrouped(age_width=5), "who_2000_2025"))
    assert "added up" in found.attrs["notes"][1]


def test_each_group_has_its_own_rates():
    frame = datasets.load("danish_mortality")
    both = rates(tables.poisson(frame, group="sex"), "european_2013")
    assert both.index.names == ["period", "group"]
    for sex, own in frame.groupby("sex"):
        alone = rates(tables.poisson(own), "european_2013")
        pd.testing.assert_frame_equal(both.xs(sex, level="group"), alone)


def test_the_users_own_standard_in_every_form():
    own = {"65 and over": 7, "0 to 14": 31, "15–64 years": 62}
    frame = pd.DataFrame({"Age": list(own), "Weight": list(own.values())})
    table = small(["0-14", "15-64", "65+"])
    for standard in (own, pd.Series(own) / 7, frame, frame.set_index("Age"), " Segi_1960"):
        pd.testing.assert_frame_equal(rates(table, standard), rates(table))


@pytest.mark.parametrize(
    ("standard", "message"),
    [
        ("who", "standard must be 'who_2000_2025'"),
        ([1, 2], "a Series, a dict"),
        ({}, "a Series, a dict"),
        ({"0-4": 1, "5-9": -1}, "-1 at age 5-9"),
        ({"0-4": np.nan, "5-9": "2"}, "nan at age 0-4 and '2' at age 5-9"),
        ({"0-4": 0, "5-9": 0}, "all 0"),
        ({"0-9": 0, "10+": 1}, "no weight to any"),
        ({"0-4": 1, "10-14": 1}, "gap after age 0-4"),
        ({"0-4": 1, "0-9": 1}, "overlap"),
        ({"young": 1}, "standard's ages cannot be read"),
        ({"0-4": 1}, "does not cover the table's 5-9"),
        (datasets.load("standard_populations").head(2).iloc[[0, 0, 1]], "more than one weight"),
        (pd.DataFrame({"weight": [1, 2]}), "columns age and weight"),
    ],
)
def test_bad_standards_are_refused(standard, message):
    with pytest.raises(InputError, match=message):
        rates(small(["0-4", "5-9"]), standard)


def test_a_period_with_a_missing_cell_has_no_rate():
    frame = tables.bladder_frame()
    frame.loc[(frame.age == "75-79") & (frame.period == "1960-1964"), "deaths"] = np.nan
    table = tables.poisson(frame)
    with pytest.warns(InputWarning, match="age 75-79, period 1960-1964"):
        found = rates(table)
    assert found.loc["1960-1964"].isna().all()
    pd.testing.assert_frame_equal(found.dropna(), rates(tables.bladder()).drop("1960-1964"))
    assert rates(table, {"25-74": 1, "75+": 0}).notna().all(axis=None)


def test_ages_that_no_one_reaches_are_not_missing():
    cells = [(age, year, 1, 10) for year in (1950, 2000) for age in range(95, 110)]
    frame = pd.DataFrame(cells, columns=["age", "period", "deaths", "person_years"])
    frame.loc[(frame.age > 104) & (frame.period == 1950), ["deaths", "person_years"]] = 0
    found = rates(tables.poisson(frame), "who_2000_2025", per=1)
    assert found.estimate.tolist() == pytest.approx([0.1, 0.1])
    assert "past age 100" in found.attrs["notes"][-1]


@pytest.mark.filterwarnings("ignore:In most cells the exposure")
@pytest.mark.parametrize("deaths", [0, 3, 1000])
def test_one_stratum_has_the_exact_limits(deaths):
    ages, n = ["0-1", "2-4"], 2 * deaths
    found = rates(small(ages, deaths), per=2000, level=0.9).iloc[0]
    limits = np.nan_to_num([stats.chi2.ppf(0.05, 2 * n), stats.chi2.ppf(0.95, 2 * n + 2)]) / 2
    assert found.tolist() == pytest.approx([n, *limits])
    found = rates(small(ages, deaths, trials="size"), level=0.9).iloc[0]
    assert found.tolist() == pytest.approx([n / 2000, *stats.binomtest(n, 2000).proportion_ci(0.9)])


def test_means_and_bad_options_are_refused():
    with pytest.raises(InputError, match="holds means"):
        rates(tables.log_rates())
    with pytest.raises(InputError, match="per must be"):
        rates(tables.bladder(), per=0)
    with pytest.raises(InputError, match="level must"):
        rates(tables.bladder(), level=95)
