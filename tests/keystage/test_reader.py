"""Files as they come give the asthma trial, or a question that leads to it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, InputWarning, Question, keystage
from tests.keystage.trials import HOURS, VISITS, asthma, respiratory
from tests.reference import reference

pytestmark = pytest.mark.filterwarnings("error::cohortnb.InputWarning")


def assert_is_asthma(data):
    expected = list(reference("keystage")["asthma"]["type1"].values())
    assert_allclose(keystage.fit(data).table, expected, rtol=1e-6)
    assert data.description.startswith("648 measurements of 72 individuals at 9 stages")


def named(names):
    return asthma().rename(columns=dict(zip(HOURS, names, strict=True)))


def long(subject="patient", stage="hour", value="fev", labels=range(9)):
    wide = named(labels).assign(patient=range(72)).rename(columns={"patient": subject})
    return wide.melt([subject, "drug"], var_name=stage, value_name=value)


def csv(frame):
    return frame.to_csv().encode()


WHOLE = {
    "wide": asthma,
    "backwards": lambda: asthma().iloc[:, ::-1],
    "a baseline with the stem": lambda: named(["fev.pre", *(f"fev.{n}h" for n in range(1, 9))]),
    "a plain baseline": lambda: named(["Baseline", *HOURS[1:]]),
    "bare numbers": lambda: named(range(0, 90, 10)),
    "long": lambda: long().sample(frac=1, random_state=0),
    "unnamed subjects": lambda: long("Calf", "age"),
    "numbers used again": lambda: asthma().melt(["patient", "drug"], var_name="time"),
    "periods, and terms of a model": lambda: long("subject", "period", "y").assign(
        base=lambda x: x.subject * 1.5, last=lambda x: (x.period == 8).astype(int)
    ),
}


@pytest.mark.parametrize("name", WHOLE)
def test_a_file_that_says_all_needs_no_answer(name):
    assert_is_asthma(keystage.read(csv(WHOLE[name]())))


def two_measures(frame):
    return pd.concat([frame.assign(measure="FEV"), frame.assign(measure="FVC")])


WORDS = [*"zyxwvutsr"]
QUESTIONS = {
    "no names of times": (lambda: named(WORDS), {"stages": WORDS}),
    "two families": (lambda: asthma().join(asthma()[HOURS].add_prefix("b")), {"stages": HOURS}),
    "a last stage apart": (lambda: named([*HOURS[:8], "final"]), {"stages": [*HOURS[:8], "final"]}),
    "changes from baseline": (
        lambda: asthma()[["drug"]].assign(
            baseline=asthma().hour0,
            **asthma()[HOURS[1:]].sub(asthma().hour0, axis=0).add_prefix("chg_"),
        ),
        {"changes": "from first"},
    ),
    "two values": (lambda: long().assign(fvc=lambda x: x.fev**2), {"value": "fev"}),
    "two measures": (lambda: two_measures(long()), {"where": {"measure": "FEV"}}),
    "two measures, wide": (lambda: two_measures(asthma()), {"where": {"measure": "FEV"}}),
    "sorted stages": (lambda: long(labels=WORDS).sort_values("hour"), {"stages": WORDS}),
    "a coded factor": (
        lambda: (
            asthma()
            .assign(k=lambda x: pd.factorize(x.pop("drug"))[0])
            .drop(columns="drug", errors="ignore")
        ),
        {"factors": "C(k)"},
    ),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_what_is_open_is_asked_and_the_answer_gives_the_trial(name):
    make, answer = QUESTIONS[name]
    with pytest.raises(Question) as asked:
        keystage.read(make())
    assert asked.value.choices.keys() == answer.keys()
    assert_is_asthma(keystage.read(make(), **answer))


def test_a_shape_without_names_is_not_taken_for_either_layout():
    frame = long("k", "conc").astype({"conc": int})
    with pytest.raises(Question, match="Is each row an individual"):
        keystage.read(frame)
    assert_is_asthma(keystage.read(frame, subject="k", stage="conc"))


def test_words_of_time_give_the_stages():
    frame = asthma()[["patient", "drug", "hour8", "hour0", "hour1"]]
    frame.columns = ["No.", "Group", "Follow-up", "Pre", "Post"]
    assert keystage.read(csv(frame)).stages == ("Pre", "Post", "Follow-up")


def test_a_family_of_columns_is_not_left_behind():
    frame = named([f"{phase}.{n}" for phase in ("pre", "post", "later") for n in (1, 2, 3)])
    with pytest.raises(Question, match="Which columns are the stages"):
        keystage.read(frame)


def test_numbers_become_factors_only_by_their_names():
    data = keystage.read(respiratory())
    assert (list(data.stages), data.factors) == (VISITS, "C(clinic) + treatment + sex")
    assert "Not among the factors: 'age'." in data.notes


def test_a_life_table_is_in_logarithms_and_its_weather_is_no_stage():
    counts = keystage.simulate_life_table().drop(columns="habitat")
    with pytest.raises(Question, match="factors.*'rain'"):
        keystage.read(counts)
    stages = ["eggs", "larvae", "pupae", "adults"]
    logs = counts.assign(**np.log10(counts[stages]))
    result = keystage.fit(keystage.read(counts, factors="rain"))
    assert_allclose(result.table, keystage.fit(logs, stages, "rain").table)


def test_a_life_table_may_lie_on_its_side_or_leave_its_scale_open():
    counts = keystage.simulate_life_table()[["eggs", "larvae", "pupae", "adults"]]
    turned = keystage.read(csv(counts.T.rename_axis("stage").add_prefix("year ")))
    assert_allclose(keystage.fit(turned).table, keystage.life_table(counts, list(counts)).table)
    for unclear in (np.log10(counts), counts.set_axis(["N1", "N2", "N3", "N4"], axis=1)):
        with pytest.raises(Question, match="Are their logarithms to be taken"):
            keystage.read(unclear)


def test_a_frame_still_needs_its_stages():
    with pytest.raises(InputError, match="stages=, or use keystage.read"):
        keystage.fit(asthma())


def test_sorted_rows_do_not_decide_the_order_of_stages_whose_names_do():
    rows = asthma().assign(before=lambda x: x.hour0, after=lambda x: x.hour1)
    rows = rows.melt(["patient", "drug"], ["after", "before"])
    result = keystage.fit_long(rows, ["patient", "drug"], "variable", "value")
    assert list(result.table) == ["before", "after"]


def test_the_library_warns_of_likely_mistakes():
    coded = respiratory()
    coded.loc[:2, VISITS[-1]] = 99
    with pytest.warns(InputWarning, match=r"holds 99 \(3 times\)"):
        keystage.fit(coded, VISITS)
    rows = long(labels=WORDS).sort_values("hour")
    with pytest.warns(InputWarning, match="alphabetical"):
        keystage.fit_long(rows, "patient", "hour", "fev")


def test_aliasing_through_rounding_is_told_from_the_real_thing():
    frame = asthma().assign(year=lambda x: 2000 + x.patient % 6)
    with pytest.warns(InputWarning, match=r"'I\(year\^4\)' is aliased only through rounding"):
        keystage.fit(frame, HOURS, "year + I(year^2) + I(year^3) + I(year^4)")
    assert (
        keystage.fit(frame, HOURS, "year + I((year - 2002)^2) + I((year - 2002)^4)").aliased == ()
    )
    two_years = frame.assign(year=2000 + frame.patient % 2)
    assert keystage.fit(two_years, HOURS, "year + I(year^2)").aliased == ("I(year^2)",)
