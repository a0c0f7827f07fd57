"""Files as they come give the bladder table, or a question that leads to it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, InputWarning, Question, apc, datasets
from tests.apc import publishers_files, tables
from tests.apc.publishers_files import TOTALS, VALUES, WHOLE, burden, csv
from tests.apc.tables import BLADDER_ABIC, bladder_frame, wide
from tests.reading.layouts import workbook

pytestmark = pytest.mark.filterwarnings("error::cohortnb.InputWarning")


def assert_is_bladder(table, times=(1, 1)):
    cells, known = table.to_frame(), bladder_frame().sort_values(["period", "age"])
    assert_allclose(cells.events, times[0] * known.deaths)
    assert_allclose(cells.exposure, times[1] * known.person_years)


def notes(table):
    return " ".join(table.notes)


@pytest.mark.parametrize("name", WHOLE)
def test_a_whole_download_needs_no_answer(name):
    table = apc.read(*WHOLE[name]())
    assert_is_bladder(table)
    assert table.description.startswith("42,531 ") and table.description.endswith(TOTALS)
    assert apc.fit(table).abic == pytest.approx(BLADDER_ABIC, abs=1e-4)


def test_what_a_gbd_file_loses_and_what_it_is_are_said():
    said = notes(apc.read(*WHOLE["GBD with aggregates"]()))
    assert all(age in said for age in publishers_files.AGGREGATES) and "modelled estimates" in said


def test_a_gbd_file_may_be_read_by_identifier_or_by_hand():
    rows = pd.concat([burden(sex="Female").assign(val=1), burden()], ignore_index=True)
    assert_is_bladder(apc.read(publishers_files.with_identifiers(rows), where={"sex_id": 2}))
    with pytest.warns(InputWarning, match="hardly larger"):
        apc.read(burden(["Number"]), events="val", exposure="upper")


def renamed(**names):
    return bladder_frame().rename(columns=names)


def short_years(value):
    return csv(wide(value).rename(columns=lambda p: f"{p[2:5]}{p[7:]}"), True)


def numbered(column):
    return bladder_frame().assign(**{column: lambda x: pd.factorize(x[column], sort=True)[0] + 1})


def rows_of(table):
    return [["age", *table.columns], *table.reset_index().to_numpy().tolist()]


RATES = 1e5 * wide("deaths") / wide("person_years")
# The files that raise each question, and the answer.
QUESTIONS = {
    "per how many": ([publishers_files.with_rates()], {"per": 100_000}),
    "no column is named as their denominator": (
        [renamed(person_years="upper")],
        {"exposure": "upper"},
    ),
    "Which column holds the counts": ([renamed(deaths="x").assign(z=0.5)], {"events": "x"}),
    "one of 'deaths' or 'cases'|one of 'deaths', 'person_years' or 'cases'": (
        [bladder_frame().assign(cases=lambda x: 2 * x.deaths)],
        {"events": "deaths"},
    ),
    "Which column holds the age": (
        [renamed(age="k").assign(k=lambda x: x.k.str[:2].astype(int))],
        {"age": "k"},
    ),
    "In which century does '55-59'": ([*map(short_years, VALUES)], {"century": 1900}),
    "periods are numbered 1 to 5": ([numbered("period")], {"period_start": 1955, "period_step": 5}),
    "ages are numbered 1 to 11": ([numbered("age")], {"age_start": 25, "age_step": 5}),
    "pairs of counts and populations, but no labels": (
        [publishers_files.web_tool(())],
        {"age_start": 25, "age_step": 5, "period_start": 1955, "period_step": 5},
    ),
    "3 values of 'sex': 'Female', 'Male' and 'Total'": (
        [
            publishers_files.mortality_database(
                title, bladder_frame()[value], ["Female", "Male", "Total"]
            )
            for title, value in zip(["Deaths", "Exposure to risk"], VALUES, strict=True)
        ],
        {"where": {"sex": "male"}},
    ),
    "Which column of the second file holds the age": (
        [bladder_frame(), renamed(age="k").assign(k=lambda x: x.k.str[:2].astype(int))],
        {"second_age": "k"},
    ),
    "can be read from 'infants'": (
        [pd.concat([bladder_frame(), bladder_frame().head(1).assign(age="infants")])],
        {"leave_out": ["infants"]},
    ),
    "What do the two files hold": (
        [csv(wide("deaths"), True), workbook(Rates=rows_of(RATES))],
        {"kind": "counts and rates", "per": 100_000},
    ),
    "tables on several sheets": (
        [workbook(Cases=rows_of(wide("deaths")), Population=rows_of(wide("person_years")))],
        {"sheet": ("Cases", "Population")},
    ),
    "2 values of 'measure'": (
        [
            publishers_files.with_identifiers(
                pd.concat([burden(), burden(measure="YLLs")], ignore_index=True)
            )
        ],
        {"where": {"measure_name": "Deaths"}},
    ),
}


@pytest.mark.parametrize("question", QUESTIONS)
def test_what_is_open_is_asked_and_the_answer_gives_the_table(question):
    files, answer = QUESTIONS[question]
    with pytest.raises(Question, match=question) as asked:
        apc.read(*files)
    assert asked.value.choices and all(f"{k}=" in str(asked.value) for k in answer if k != "per")
    table = apc.read(*files, **answer)
    assert_is_bladder(table)
    assert table.cohorts[0] in ("1878-1882", "1880-1884")


@pytest.mark.parametrize(
    ("file", "question"),
    [
        (csv(burden(["Number"])), "no Rate rows.*population file"),
        (csv(wide("deaths"), True), "denominators.*means"),
        (
            csv(pd.concat(publishers_files.ages_across("deaths", site=s) for s in "AB")),
            "(?s)denom.*site",
        ),
    ],
)
def test_counts_alone_are_never_fitted(file, question):
    with pytest.raises(Question, match=question):
        apc.read(file)


def test_a_question_carries_its_choices():
    with pytest.raises(Question) as asked:
        apc.read(pd.concat(bladder_frame().assign(cause=cause) for cause in "AB"))
    assert asked.value.choices == {"where": ("A", "B")}


@pytest.mark.parametrize("seed", range(8))
def test_columns_without_evidence_change_nothing(seed):
    rng = np.random.default_rng(seed)
    frame = bladder_frame().assign(u=rng.random(55), w=rng.integers(1, 10**7, 55), t="x")
    frame = frame.sample(frac=1, random_state=seed).sample(frac=1, axis=1, random_state=seed)
    assert_is_bladder(apc.read(csv(frame, index=bool(seed % 2))))
    with pytest.raises(Question):
        apc.read(csv(frame.drop(columns=VALUES[seed % 2])))


def test_one_letter_columns():
    frame = publishers_files.by_year().set_axis([*"ADYP"], axis=1)
    frame["A"] = frame.A.str[:2].astype(int) + 2
    assert_is_bladder(apc.read(frame.assign(C=frame.P - frame.A)[[*"DYAPC"]]))


def test_sexes_add_their_populations_and_causes_share_theirs():
    rows = pd.concat(
        bladder_frame().assign(cause=cause, sex=sex)
        for cause in ("A", "B", "C", "All causes")
        for sex in ("Male", "Female")
    )
    assert_is_bladder(apc.read(rows, pool=["cause", "sex"]), (6, 2))
    grouped = apc.read(rows, where={"cause": "B"}, group="sex")
    assert grouped.description.endswith("11 ages × 5 periods × 2 groups (sex)")
    by_sex = rows.query("cause == 'A'").drop(columns=["deaths", "cause"])
    deaths = rows.drop(columns="person_years")
    assert_is_bladder(apc.read(deaths, by_sex, pool=["sex", "cause"]), (6, 2))
    assert_is_bladder(apc.read(wide("deaths"), by_sex, pool="sex"), (1, 2))


def test_two_files_may_name_the_sexes_differently():
    deaths = wide("deaths").stack().rename("Men").reset_index().assign(Women=lambda x: x.Men + 1)
    people = pd.concat(renamed(person_years="count").assign(k=sex) for sex in "FMT")
    people.loc[people.k != "M", "count"] += 1
    assert_is_bladder(apc.read(deaths, people.drop(columns="deaths"), where={"sex": "Men"}))


def test_a_column_that_gives_the_rates_is_the_exposure():
    assert_is_bladder(
        apc.read(publishers_files.with_rates().assign(z=bladder_frame().person_years))
    )


def test_events_past_the_last_population_join_it_only_if_it_is_open():
    deaths, people = wide("deaths"), wide("person_years")
    people = people.rename(lambda age: int(age[:2])).iloc[:-1].reset_index()
    with pytest.raises(Question, match="Does 70 mean 70 and over"):
        apc.read(deaths, people)
    assert apc.read(deaths, people, open_top=True).to_frame().events.sum() == 42_531
    assert apc.read(deaths, people, open_top=False).ages[-1] == "70-74"


def test_pooled_populations_wait_for_a_word_on_absent_rows():
    rows = pd.concat(bladder_frame().assign(region=region) for region in "NS")
    files = rows.iloc[1:].drop(columns="person_years"), rows.drop(columns="deaths")
    with pytest.raises(Question, match="no count for 1 cell"):
        apc.read(*files, pool="region")
    assert "743,272,510 person-years" in apc.read(*files, pool="region", absent="zero").description


def test_equal_denominators_of_unknown_kind_are_asked_about():
    rows = pd.concat(bladder_frame().assign(triangle=side) for side in ("lower", "upper"))
    with pytest.raises(Question, match="Is it one population"):
        apc.read(rows, pool="triangle")
    assert_is_bladder(apc.read(rows, pool="triangle", shared=False), (2, 2))
    assert_is_bladder(apc.read(rows, pool="triangle", shared=True), (2, 1))


def test_both_sexes_take_the_populations_of_each():
    people = pd.concat(burden(["Number"], "Population", sex=sex) for sex in ("male", "female"))
    assert_is_bladder(apc.read(burden(["Number"], sex="Both"), people), (1, 2))


def test_finer_events_are_added_up_to_the_populations():
    cells = datasets.load("testis_cancer")
    people = cells.groupby([cells.age // 5 * 5, "period"]).person_years.sum().reset_index()
    table = apc.read(cells.drop(columns="person_years"), people)
    assert_allclose(table.to_wide(), tables.danish().regrouped(5).to_wide())


def test_every_fifth_year_may_stand_for_five():
    deaths = wide("deaths").rename(columns=lambda period: int(period[:4]))
    with pytest.raises(Question, match="those of 1 year, or of the 5"):
        apc.read(deaths, publishers_files.single_years())
    assert_is_bladder(apc.read(deaths, publishers_files.single_years(), period_step=5))
    assert_is_bladder(apc.read(deaths, publishers_files.single_years(), period_step=1), (1, 0.2))


def test_a_year_of_birth_gives_the_age():
    people = tables.simulated_people(0)[["age", "year", "binomial"]]
    born = people.assign(birth_year=people.year - people.age).drop(columns="age")
    assert apc.read(born).to_frame().equals(apc.read(people).to_frame())


def test_no_answer_is_not_counted_as_no():
    people = tables.simulated_people(0)[["age", "year"]].assign(y=np.arange(3000) % 3 + 1)
    people.loc[people.y == 3, "y"] = 9
    with pytest.raises(Question, match="Does 9 mean no answer"):
        apc.read(people, event=1)
    assert "1,000 events (y) in 2,000 trials" in apc.read(people, event=1, no_answer=9).description


def test_a_sex_written_once_above_footnotes_holds_for_its_block():
    blocks = pd.concat({"Male": wide("deaths"), "Female": wide("deaths") + 1}, names=["sex"])
    rows = blocks.reset_index().assign(sex=lambda x: x.sex.mask(x.sex.duplicated()))
    saved = csv(rows) + b"Reference,,,,,,\nVSD005AA,,,,,,\n"
    assert_is_bladder(apc.read(saved, wide("person_years"), where={"sex": "Male"}))


def test_a_total_is_known_by_its_sums():
    files = [publishers_files.eurostat(value, "FMT") for value in VALUES]
    table = apc.read(*files, pool="sex")
    assert_is_bladder(table, (2, 2))
    assert "Left out 'T' in 'sex', as the total" in notes(table)


def test_pooled_means_are_those_of_the_individuals():
    people = tables.simulated_people(2).assign(age=lambda x: x.age // 10 * 10)
    cells = people.groupby(["age", "year", "region"]).gaussian.agg(mean="mean", n="size", sd="std")
    both = people.groupby(["year", "age"]).gaussian.agg(["mean", "size", "std"])
    assert_allclose(apc.read(cells, pool="region").to_frame()[["mean", "size", "sd"]], both)


def test_absent_rows_are_noted_and_can_be_zero():
    some = bladder_frame().query("deaths > 9")
    assert "no row for 6 cells" in notes(apc.read(some)) and "suppressed" in notes(apc.read(some))
    exact = apc.read(some, wide("person_years"), absent="zero")
    assert exact.description == f"{some.deaths.sum():,} deaths {TOTALS}"
    alone = apc.read(some, absent="zero")
    assert (alone.to_frame().events == 0).sum() == 6 and "interpolated" in notes(alone)


def test_a_year_with_two_borders_counts_once():
    frame = publishers_files.by_year().astype({"year": str})
    before = frame.query("year == '1967'").assign(year="1967-", deaths=1)
    table = apc.read(pd.concat([frame.replace({"year": {"1967": "1967+"}}), before]))
    assert_is_bladder(table)
    assert "territory changed in 1967" in notes(table)


def test_two_digit_years_may_cross_a_century():
    labels = dict(zip(wide("deaths"), ["85-89", "90-94", "95-99", "00-04", "05-09"], strict=True))
    table = apc.read(bladder_frame().replace({"period": labels}), century=1900)
    assert_is_bladder(table)
    assert table.periods[::4] == ("1985-1989", "2005-2009")


def test_records_ask_for_their_outcome_and_its_event():
    people = datasets.load("gss_vocabulary")
    with pytest.raises(Question, match="Which column is the outcome.*'vocabulary'"):
        apc.read(people)
    with pytest.raises(Question, match="Which answers in 'sex' count as the event"):
        apc.read(people, outcome="sex")
    known = people.dropna(subset="age")
    table = apc.read(people, outcome="sex", event="male", age_width=5)
    assert table.description.startswith(
        f"{(known.sex == 'male').sum():,} events (sex) in {len(known):,}"
    )


@pytest.mark.parametrize(
    ("files", "answers", "message"),
    [
        ([bladder_frame()], {"century": 1900}, "no use for century="),
        ([bladder_frame()], {"wher": 1}, "wher= is no role"),
        ([bladder_frame()], {"where": {"age": "1-4"}}, "No row has '1-4' in 'age'. Choose from"),
        ([bladder_frame()], {"where": "Male"}, "must be a dict"),
        ([bladder_frame().head(11 * 5).query("period < '1960'")], {}, "only one period"),
        ([pd.concat([bladder_frame()] * 2)], {}, "more than one row"),
        ([wide("deaths"), wide("person_years").rename({"75-79": "75-84"})], {}, "does not match"),
        ([wide("deaths"), pd.concat([wide("person_years")] * 2)], {}, "more than one row"),
    ],
)
def test_faults_are_named(files, answers, message):
    with pytest.raises(InputError, match=message):
        apc.read(*files, **answers)


def test_classes_that_change_between_periods_are_not_dropped_as_aggregates():
    frame = bladder_frame().query("not (period < '1960' and age == '30-34')").copy()
    frame.loc[(frame.period < "1960") & (frame.age == "25-29"), "age"] = "25-34"
    assert apc.read(frame).to_frame()["events"].sum() == frame.deaths.sum()
