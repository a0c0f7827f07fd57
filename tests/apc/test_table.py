"""Tables from long frames, wide frames and files; general tables; and what is refused."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, InputWarning, apc, read_table
from cohortnb.apc import CohortTable
from tests.apc import tables
from tests.apc.tables import BLADDER_ABIC, bladder_frame, poisson, wide
from tests.reading import layouts


def is_bladder(table):
    return apc.fit(table).abic == pytest.approx(BLADDER_ABIC, abs=1e-4)


def read(content):
    return read_table(io.BytesIO(content))


def test_a_standard_table_has_the_papers_design():
    table = tables.bladder()
    assert table.is_standard and table.shape == (11, 5) and len(table.cohorts) == 15
    x_a, x_p, x_c = (table.design_matrix(f).to_numpy() for f in ("age", "period", "cohort"))
    assert (x_a == np.kron(np.ones((5, 1)), np.eye(11))).all()
    assert (x_p == np.kron(np.eye(5), np.ones((11, 1)))).all()
    assert (x_a @ np.arange(1, 12) - x_p @ np.arange(1, 6) + x_c @ np.arange(1, 16) == 11).all()


@pytest.mark.parametrize("seed", range(3))
def test_row_order_never_matters(seed):
    shuffled = poisson(bladder_frame().sample(frac=1, random_state=seed))
    pd.testing.assert_frame_equal(shuffled.to_frame(), tables.bladder().to_frame())
    assert apc.fit(shuffled).abic == apc.fit(tables.bladder()).abic


WIDE = {
    "labels in the index": lambda f: f,
    "labels in the first column": lambda f: f.reset_index(),
    "backwards": lambda f: f.iloc[::-1, ::-1],
    "years down the side": lambda f: f.T,
    "with totals": lambda f: pd.concat([f, f.sum().to_frame("All ages").T]).assign(Total=1),
    "with a word in each heading": lambda f: f.add_prefix("Deaths "),
    "with words and a first column": lambda f: f.add_prefix("Deaths ").reset_index(),
}


@pytest.mark.parametrize("layout", WIDE)
def test_wide_tables_are_matched_by_their_labels(layout):
    events = WIDE[layout](wide("deaths"))
    table = CohortTable.from_wide(events=events, exposure=wide("person_years"))
    assert is_bladder(table)
    assert ("without the words" in repr(table)) == ("word" in layout)


@pytest.mark.parametrize("heading", ["{block} {period}", "{period} {block}", "{block}_{period}"])
def test_a_sheet_of_wide_blocks_is_read_like_a_long_table(heading):
    sheet = tables.side_by_side(heading)
    table = CohortTable.from_frame(sheet, events="Deaths", exposure="Person-years")
    assert is_bladder(table) and "stacked" in table.notes[0]
    assert is_bladder(CohortTable.from_pair(sheet, sheet, events="deaths", exposure="person-years"))
    with pytest.raises(InputError, match="blocks 'Deaths' and 'Person-years'.*from_frame"):
        CohortTable.from_wide(mean=sheet)


def test_files_as_people_save_them():
    italian = {"age": "Età", "period": "Periodo", "events": "Decessi", "exposure": "Anni-persona"}
    assert is_bladder(CohortTable.from_frame(read(layouts.semicolons()), **italian))
    deaths, people = (read(layouts.japanese_wide(c)) for c in ("deaths", "person_years"))
    table = CohortTable.from_wide(events=deaths, exposure=people)
    assert is_bladder(table) and "Left out the row '総数'." in table.notes
    deaths, people = (read(layouts.aligned(c)) for c in ("deaths", "person_years"))
    roles = {"period": "year", "events": "male", "exposure": "male"}
    assert is_bladder(CohortTable.from_pair(deaths, people, **roles))
    roles = {"period": "Year", "events": "Deaths", "exposure": "Population"}
    table = CohortTable.from_frame(
        read(layouts.query_export()), age="Five-Year Age Groups", **roles
    )
    assert is_bladder(table) and "Left out 11 rows of totals." in table.notes


def test_to_frame_and_to_wide_give_the_data_back():
    cells = tables.bladder().to_frame()
    assert is_bladder(CohortTable.from_frame(cells, events="events", exposure="exposure"))
    assert_allclose(tables.bladder().to_wide(), wide("deaths") / wide("person_years"))


def general(ages, periods, **options):
    frame = pd.MultiIndex.from_product([ages, periods], names=["age", "period"]).to_frame(False)
    return poisson(frame.assign(deaths=5 + np.arange(len(frame)), person_years=100), **options)


def test_a_cell_is_shared_among_cohorts_by_its_span_of_births():
    shares = general(["20-24", "25-29"], [1978, 1980, 1983]).design_matrix("cohort")
    assert list(shares.columns) == ["1949-1953", "1954-1958", "1959-1963"]
    assert_allclose(shares.loc["25-29"], [[1, 0, 0], [0.6, 0.4, 0], [0, 1, 0]])
    assert_allclose(shares.loc["20-24"], [[0, 1, 0], [0, 0.6, 0.4], [0, 0, 1]])


def test_unequal_and_open_age_classes():
    table = general(["20-24", "25-29", "30-34", "35-44", "45+"], [2000, 2005])
    assert not table.is_standard
    assert table.notes == ("The open age class '45+' takes its neighbour's width: [45, 55).",)
    assert_allclose(table.design_matrix("cohort").loc[("45+", "2000")], [0.5, 0.5] + [0] * 6)
    assert apc.compare(table).converged


def test_the_cohort_width_can_be_set():
    table = general(["20-24", "25-29"], [1980, 1985, 1990], cohort_width=10)
    assert table.cohorts == ("1951-1960", "1961-1970")


def test_a_missing_cell_is_left_out_and_is_not_zero():
    frame = bladder_frame()
    counts = (frame.deaths.mask(frame.index == 30, value) for value in (np.nan, 0))
    blank, zero = (poisson(frame.assign(deaths=deaths)) for deaths in counts)
    assert "(age 55-59, period 1955-1959)" in blank.notes[0] and "1 missing" in repr(blank)
    assert apc.fit(blank).abic == apc.fit(poisson(frame.drop(30))).abic < apc.fit(zero).abic


def changed(**values):
    frame = bladder_frame().astype({"deaths": object, "person_years": float})
    frame.loc[7, list(values)] = list(values.values())
    return frame


CELL = r"\(age 30-34, period 1965-1969\)"
REFUSED = {
    f"negative value for events in {CELL}": lambda: poisson(changed(deaths=-1)),
    f"negative value for exposure in {CELL}": lambda: poisson(changed(person_years=-1)),
    f"infinite value for exposure in {CELL}": lambda: poisson(changed(person_years=np.inf)),
    f"events but no exposure in {CELL}": lambda: poisson(changed(person_years=0)),
    f"more events than trials in {CELL}": lambda: CohortTable.from_frame(
        changed(person_years=1), events="deaths", trials="person_years"
    ),
    r"'deaths' must hold numbers.*'many' \(row 7\)": lambda: poisson(changed(deaths="many")),
    "overlap in period 1965-1969: '30-39' with '35-39'": lambda: poisson(changed(age="30-39")),
    "'Oct-14' is a date": lambda: poisson(changed(age="Oct-14")),
    "blank in row 7": lambda: poisson(changed(age=None)),
    f"more than one row for {CELL}.*No other column": lambda: poisson(
        bladder_frame().iloc[[*range(55), 7]]
    ),
    "more than one row.*differ in 'sex'.*group='sex'": lambda: poisson(
        pd.concat([bladder_frame().assign(sex=sex, note="a") for sex in "mf"])
    ),
    "age labels.*only the table of events has '25-29'": lambda: CohortTable.from_wide(
        events=wide("deaths"), exposure=wide("person_years").iloc[1:]
    ),
    "period labels.*only the table of events has '1980-1984'": lambda: CohortTable.from_wide(
        events=wide("deaths").assign(**{"1980-1984": 1}), exposure=wide("person_years")
    ),
    f"Only the table of events has a row for {CELL}": lambda: CohortTable.from_pair(
        bladder_frame(), bladder_frame().drop(7), events="deaths", exposure="person_years"
    ),
    "the age 25-29 more than once": lambda: CohortTable.from_wide(mean=wide("deaths").iloc[[0, 0]]),
    "other way round": lambda: poisson(bladder_frame(), age="period", period="age"),
    r"holds dates.*dt\.year": lambda: poisson(changed().assign(period=pd.Timestamp(2000, 3, 9))),
    "Did you mean 'period'": lambda: poisson(bladder_frame(), period="perod"),
    "You gave events": lambda: CohortTable.from_frame(bladder_frame(), events="deaths"),
    "given for events and exposure": lambda: CohortTable.from_frame(
        bladder_frame(), events="deaths", exposure="deaths"
    ),
    "no rows": lambda: poisson(bladder_frame().iloc[:0]),
    "must be a pandas DataFrame": lambda: poisson("deaths.csv"),
    "mean= must be a DataFrame": lambda: CohortTable.from_wide(mean=np.ones((3, 3))),
    "cohort_width must be": lambda: poisson(bladder_frame(), cohort_width=0),
    "151 age classes, and the limit is 150": lambda: general(range(151), [2000, 2001]),
    "401 period classes, and the limit is 400": lambda: general([0, 1], range(1600, 2001)),
    "cohort classes of width 0.01": lambda: poisson(bladder_frame(), cohort_width=0.01),
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_input_is_refused_by_name(message):
    with pytest.raises(InputError, match=message):
        REFUSED[message]()


def test_suspicious_input_gets_a_note():
    with pytest.warns(InputWarning, match="right way round"):
        swapped = CohortTable.from_frame(bladder_frame(), events="person_years", exposure="deaths")
    assert "right way round" in swapped.notes[0]
    with pytest.warns(InputWarning, match="ages reach 990-999"):
        assert "code for a missing value" in general(["20-29", "30-39", "990-999"], [2000]).notes[0]
