"""Age classes that change between periods: reading them, and what a table then gives."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

from cohortnb import InputError, apc
from cohortnb.apc import CohortTable
from cohortnb.apc.table import observations
from tests.apc.tables import in_classes, mortality, poisson

FIVE, TEN = list(range(30, 91, 5)), list(range(30, 91, 10))
SCHEMES = {
    "nested": (TEN, FIVE),
    "merged": (FIVE, TEN),
    "staggered": (TEN, [30, *range(35, 86, 10), 90]),
    "top": ([*FIVE[:9], None], [*FIVE[:-1], None]),
}


def men(early=TEN, late=FIVE):
    return mortality(early, late).query("sex == 'male'").drop(columns="sex")


def surveys(*sets):
    rows = [(age, 1990 + 10 * i) for i, ages in enumerate(sets) for age in ages]
    frame = pd.DataFrame(rows, columns=["age", "period"])
    return CohortTable.from_frame(frame.assign(y=np.sin(frame.index)), mean="y")


def bounds(table):
    grid = observations(table).grid
    return dict(zip(table.to_frame().age, zip(*grid.age_bounds, strict=True), strict=True))


def csv(frame):
    return frame.to_csv(index=False).encode()


def assert_same(table, other):
    assert_frame_equal(table.to_frame(), other.to_frame(), check_dtype=False)
    for factor in ("age", "cohort"):
        assert_frame_equal(table.design_matrix(factor), other.design_matrix(factor))


def test_a_cell_is_shared_by_its_years_of_age_and_of_birth():
    table = surveys(["20-29", "30-39"], ["20-21", "22-34", "40-49"])
    assert table.ages == ("20-21", "22-29", "30-34", "35-39", "40-49")
    expected = [
        [0.2, 0.8, 0, 0, 0],
        [0, 0, 0.5, 0.5, 0],
        [1, 0, 0, 0, 0],
        [0, 8 / 13, 5 / 13, 0, 0],
    ]
    assert_allclose(table.design_matrix("age").iloc[:4], expected)
    # Those aged 22 to 34 in mid-2000 were born from 1965.5 to 1978.5.
    births = table.design_matrix("cohort").loc["22-34", "2000"]
    assert births[births > 0].to_dict() == pytest.approx({"1961-1970": 5 / 13, "1971-1980": 8 / 13})
    assert not table.is_standard and "5 finest classes, 20-21 to 40-49" in table.notes[0]


def test_years_that_no_cell_has_make_no_class():
    assert surveys(["20-29", "40-49"], ["20-24", "40-49"]).ages == ("20-24", "25-29", "40-49")


@pytest.mark.parametrize(
    ("sets", "expected"),
    [
        (
            [["60-69", "70+"], ["70-79", "80+"], ["80-84", "85+"]],
            {"70+": (70, 90), "85+": (85, 90)},
        ),
        ([["65-69", "70+"], ["65-69", "70-74"]], {"70+": (70, 80), "70-74": (70, 75)}),
        ([["30-39", "40+"], ["35-44", "45+"]], {"40+": (40, 55), "45+": (45, 55)}),
        ([["<30", "30-39"], ["<25", "25-29"]], {"<30": (20, 30), "<25": (20, 25)}),
        ([["<5", "5-9"], ["<1", "1-4", "5-9"]], {"<5": (0, 5), "<1": (0, 1)}),
        ([[20, 30, 40], ["20-24", "25-29", "30-39"]], {"20": (20, 30), "40": (40, 50)}),
        ([[20, 21, 23], [22, 23, 24], ["20-24"]], {"21": (21, 22), "24": (24, 25)}),
        ([["20-", "30-", "40-"], ["20-24", "25-39", "40+"]], {"20-": (20, 30)}),
        ([["20-30", "30-40", "40-50"], ["20-25", "25-30", "30-35"]], {"20-30": (20, 30)}),
        ([["61-70", "over 70"], ["71-80", "over 80"]], {"over 70": (71, 91)}),
    ],
    ids=str,
)
def test_labels_are_read_beside_those_of_their_own_period(sets, expected):
    found = bounds(surveys(*sets))
    assert {label: found[label] for label in expected} == expected


def test_an_open_class_may_move():
    table = surveys(["60-69", "70+"], ["70-79", "80+"])
    assert table.ages == ("60-69", "70-79", "80+")
    assert "'70+' and '80+' are taken to end at 90" in " ".join(table.notes)
    assert surveys(["65-69", "70+"], ["65-69", "70-74"]).ages == ("65-69", "70-74", "75+")


def test_bare_ages_alone_are_one_set_of_classes_with_missing_cells():
    table = surveys([20, 30], [20, 25, 30])
    assert bounds(table)["20"] == (20, 25) and "1 missing" in repr(table)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_way_in_gives_the_same_table(scheme):
    frame = men(*SCHEMES[scheme])
    table, roles = poisson(frame), {"events": "deaths", "exposure": "person_years"}
    wide = {role: frame.pivot(index="age", columns="period", values=c) for role, c in roles.items()}
    halves = frame.drop(columns="person_years"), frame.drop(columns="deaths")
    blanks = frame.set_index(["age", "period"]).unstack().stack(future_stack=True).reset_index()
    for other in [
        poisson(frame.sample(frac=1, random_state=0)),
        poisson(blanks),
        CohortTable.from_wide(**wide),
        CohortTable.from_wide(**{role: sheet.T for role, sheet in wide.items()}),
        CohortTable.from_pair(halves[0], halves[1].iloc[::-1], **roles),
        CohortTable.from_frame(table.to_frame(), events="events", exposure="exposure"),
        apc.read(csv(frame)),
        apc.read(csv(blanks)),
        apc.read(*map(csv, halves)),
        apc.read(*(csv(sheet.reset_index()) for sheet in wide.values())),
        pickle.loads(pickle.dumps(table)),
    ]:
        assert_same(table, other)
        assert {n for n in other.notes if "rows are years" not in n} == set(table.notes)
    assert "missing" not in repr(table) and len(table.to_frame()) == len(frame)
    rates = wide["events"] / wide["exposure"]
    assert_allclose(table.to_wide().loc[rates.index], rates)


@pytest.mark.parametrize("seed", range(20))
def test_shares_count_years_whatever_the_cuts_and_the_order_of_the_rows(seed):
    rng, rows = np.random.default_rng(seed), []
    for period, group in [(p, g) for p in (1990, 1994, 2001) for g in "ab"]:
        cuts = np.sort(rng.choice(np.arange(20, 60, 2), rng.integers(3, 8), replace=False))
        rows += [(age, period, group) for age in in_classes(cuts[:-1], cuts)]
    frame = pd.DataFrame(rows, columns=["age", "period", "group"])
    frame["y"] = rng.normal(size=len(frame))
    table, shuffled = (
        CohortTable.from_frame(x, mean="y", group="group")
        for x in (frame, frame.sample(frac=1, random_state=seed))
    )
    assert_same(table, shuffled)
    assert_same(table, apc.read(csv(frame), mean="y", group="group"))
    assert table.notes == shuffled.notes

    def years(label):
        first, last = map(int, label.split("-"))
        return set(range(first, last + 1))

    cells = map(years, table.to_frame().age)
    shares = [[len(cell & years(age)) / len(cell) for age in table.ages] for cell in cells]
    assert_allclose(table.design_matrix("age"), shares)
    assert_allclose(np.sum(shares, axis=1), 1)


@pytest.mark.parametrize("make", [poisson, apc.read])
def test_a_missing_cell_is_named_once_in_its_periods_own_class(make):
    frame = men()
    gone = frame.eval("age == '40-49' and period == 1977 or age == '50-54' and period == 2001")
    cells = "(age 40-49, period 1977) and (age 50-54, period 2001)"
    absent = make(frame[~gone])
    assert f"no row for 2 cells: {cells}" in absent.notes[0] and "2 missing" in repr(absent)
    sheet = frame[~gone].set_index(["age", "period"]).unstack().stack(future_stack=True)
    assert make(sheet.reset_index()).notes[0] == f"Left out 2 cells with a missing value: {cells}."
    zeros = apc.read(frame[~gone], absent="zero").to_frame()
    assert len(zeros) == len(frame) and list(zeros.age[zeros.events == 0]) == ["40-49", "50-54"]


def test_another_spelling_of_a_class_is_not_an_absent_cell():
    frame = men(FIVE, FIVE)
    frame["age"] = frame.age.where(frame.period > 1990, frame.age.str[:2])
    assert_same(apc.read(frame, absent="zero"), poisson(men(FIVE, FIVE)))


def test_an_overlap_within_a_period_is_refused_by_name():
    frame = mortality(TEN, FIVE)
    extra = frame.query("age == '30-39' and sex == 'male'").head(2).assign(period=[2001, 2004])
    message = "overlap in period 2001, group male: '30-34' with '30-39'.*in 2004 too"
    with pytest.raises(InputError, match=message):
        poisson(pd.concat([frame, extra]), group="sex")
    with pytest.raises(InputError, match=r"period 2000: '70\+' with '80-84'"):
        surveys(["60-69", "70+"], ["70+", "80-84"])
    with pytest.raises(InputError, match="period 1: '20-29' with '25-34'"):
        CohortTable.from_wide(mean=pd.DataFrame({1: [1, 2], 2: [3, None]}, ["20-29", "25-34"]))


def test_groups_may_have_their_own_classes():
    parts = [men(TEN, TEN).assign(sex="male"), men(FIVE, FIVE).assign(sex="female")]
    table = poisson(frame := pd.concat(parts), group="sex")
    assert table.notes[0].startswith("The age classes change between groups")
    assert_same(table, apc.read(frame, group="sex"))
    files = frame.drop(columns="person_years"), frame.drop(columns="deaths")
    assert_same(table, apc.read(*files, group="sex"))
    ahead = apc.fit(table, "AP").forecast().table.reset_index()
    assert ahead.groupby("group").size().to_dict() == {"female": 12, "male": 6}


@pytest.mark.parametrize(
    ("label", "years"),
    [("30-49", "period > 0"), ("30-49", "period < 1980"), ("30-39", "period > 2000")],
)
def test_read_leaves_out_aggregates_only_where_they_overlap(label, years):
    frame = men()
    extra = frame.query(years).drop_duplicates("period").assign(age=label)
    table = apc.read(pd.concat([frame, extra]))
    assert_same(table, poisson(frame))
    assert f"Left out {len(extra)} rows" in table.notes[0] and label in table.notes[0]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_read_adds_finer_populations_up_to_each_periods_classes(scheme):
    frame = men(*SCHEMES[scheme])
    people = men(FIVE, SCHEMES["top"][1] if scheme == "top" else FIVE).drop(columns="deaths")
    if scheme == "top":
        people["age"] = people.age.replace("85-89", "85+")
    table = apc.read(frame.drop(columns="person_years"), people)
    assert_same(table, poisson(frame))


def test_a_bare_age_keeps_its_own_population_where_the_next_has_no_row():
    ages = {1990: [20, 22, 23, "24+"], 1991: [20, 21, 22, 23, 24, "25+"]}
    deaths = pd.DataFrame(
        [(a, p, 5) for p in ages for a in ages[p]], columns=["age", "year", "deaths"]
    )
    people = pd.DataFrame(
        [(a, p, 1000) for p in ages for a in ages[1991]], columns=["age", "year", "population"]
    )
    cells = apc.read(deaths, people, absent="missing").to_frame().query("period == '1990'")
    assert dict(zip(cells.age, cells.exposure, strict=True)) == {
        "20": 1e3,
        "22": 1e3,
        "23": 1e3,
        "24+": 2e3,
    }


def test_regrouping_gives_one_set_of_classes_where_they_are_unions():
    table = poisson(men()).regrouped(10)
    assert_same(table, poisson(men(TEN, TEN)))
    assert table.notes == ()
    top = SCHEMES["top"][0]
    assert_same(poisson(men(*SCHEMES["top"])).regrouped(5), poisson(men(top, top)))
    longer = poisson(men()).regrouped(period_width=6)  # the classes change as a period starts
    assert longer.ages == poisson(men()).ages and len(longer.notes) == 2
    short = poisson(men().query("age != '35-39' or period != 2001")).regrouped(10)
    assert "added up in 1 cell: (age 30-39, period 2001)" in short.notes[-1]


def test_regrouping_that_would_cut_a_cell_is_refused():
    with pytest.raises(InputError, match="class 35-44, .* does not fit inside one class"):
        poisson(men(*SCHEMES["staggered"])).regrouped(10)
    with pytest.raises(InputError, match="period 1989-2003: .*change within the new period"):
        poisson(men()).regrouped(period_width=15)


def test_records_with_labels_that_change_can_be_widened():
    people = pd.DataFrame(
        {
            "age": ["20-29", "30+", "20-24", "25-29", "30-39", "40+"],
            "period": [1990] * 2 + [2000] * 4,
        }
    ).assign(y=[1.0, 2, 3, 5, 7, 11])
    table = CohortTable.from_records(people, outcome="y", age_width=10, age_top=30)
    assert_array_equal(table.to_wide(), [[1, 4], [2, 9]])
    with pytest.raises(InputError, match="open class from 30.*age_top"):
        CohortTable.from_records(people, outcome="y", age_width=10)
