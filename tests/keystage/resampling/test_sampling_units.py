"""What the bootstrap resamples when it is not told, and when it asks."""

import numpy as np
import pytest

from cohortnb import InputError, Question, keystage
from tests.coverage.keystage import STAGES, Trial
from tests.keystage.trials import HOURS, VISITS, asthma, respiratory

LIFE = ["eggs", "larvae", "pupae", "adults"]


def resampled(frame, stages=HOURS, factors="drug", **options):
    notes = keystage.fit(frame, stages, factors, bootstrap=10, **options).notes
    return next(note for note in notes if note.startswith("The bootstrap"))


def long_asthma():
    return asthma().reset_index(names="series").melt(["series", "patient", "drug"])


ROUTES = {
    "wide": lambda **x: keystage.fit(asthma(), HOURS, "drug", **x),
    "index": lambda **x: keystage.fit(asthma().set_index("patient"), HOURS, "drug", **x),
    "read": lambda **x: keystage.fit(keystage.read(asthma()), **x),
    "read long": lambda **x: keystage.fit(keystage.read(long_asthma().iloc[:, 1:]), **x),
    "long": lambda **x: keystage.fit_long(
        long_asthma(), ["drug", "patient"], "variable", "value", "drug", **x
    ),
    "series": lambda **x: keystage.fit_long(
        long_asthma(), "series", "variable", "value", "drug", **x
    ),
}


@pytest.mark.parametrize("route", ROUTES)
def test_the_asthma_drug_is_clear_of_zero_unless_rows_are_taken_as_independent(route):
    together, apart = (ROUTES[route](bootstrap=300, cluster=x) for x in (None, False))
    assert together.intervals.lower["drug", "hour1"] > 0 > apart.intervals.lower["drug", "hour1"]
    assert "The bootstrap resamples 24 clusters, by 'patient'." in together.notes
    assert "The bootstrap resamples 72 individuals." in apart.notes


@pytest.mark.parametrize("name", ["ID", "Subject No", "PatientID", "animal_code", "患者番号"])
def test_a_subject_is_known_by_its_heading(name):
    assert "24 clusters" in resampled(asthma().rename(columns={"patient": name}))


def test_rows_stay_together_however_weakly_they_are_correlated():
    frame = Trial(30, rows=(2, 2), own=0).draw(np.random.default_rng(0))
    assert "30 clusters" in resampled(frame, STAGES, "C(group)")


def test_a_measurement_of_the_patient_is_no_cluster():
    frame = respiratory().rename(columns={"age": "patient age"})
    assert "111 individuals" in resampled(frame, VISITS, "treatment")


@pytest.mark.parametrize("noise", [0, 1])
def test_rows_that_are_alike_by_a_smooth_trend_raise_no_question(noise):
    rng = np.random.default_rng(0)
    frame = Trial(200).draw(rng).assign(age=rng.integers(20, 60, 200))
    frame[STAGES] = noise * frame[STAGES] + (frame[["age"]].to_numpy() / 10) ** 2
    assert "200 individuals" in resampled(frame, STAGES, "C(group)")


def test_numbers_that_recur_across_clinics_are_different_people():
    assert "111 individuals" in resampled(respiratory(), VISITS, "treatment")
    rows = respiratory().melt(["clinic", "patient", "treatment"], VISITS)
    long = keystage.fit_long(rows, ["clinic", "patient"], "variable", "value", bootstrap=10)
    assert "111 individuals" in long.notes[-1]


def test_of_nested_subjects_the_widest_is_resampled():
    assert "12 clusters, by 'family'" in resampled(
        asthma().assign(family=lambda x: x.patient.rank(method="dense") % 12)
    )


OPEN = {
    "though their 'clinic' differs": (lambda x: x.assign(clinic=x.drug), "patient"),
    "the same 'lung' are alike": (lambda x: x.rename(columns={"patient": "lung"}), "lung"),
    "the same 'ss' are alike": (
        lambda x: x.rename(columns={"patient": "ss"})[5:].astype({"ss": float}),
        "ss",
    ),
    "Which belong together": (lambda x: x.assign(plot=x.index // 2), "patient"),
    "has few values": (lambda x: x.assign(patient=x.index % 7), "patient"),
}


@pytest.mark.parametrize("words", OPEN)
def test_what_the_data_leave_open_is_a_question_that_each_choice_answers(words):
    change, answer = OPEN[words]
    with pytest.raises(Question, match=words) as asked:
        resampled(change(asthma()))
    assert {answer, False} <= set(asked.value.choices["cluster"])
    for choice in asked.value.choices["cluster"]:
        assert repr(choice or "") in resampled(change(asthma()), cluster=choice) or not choice
    assert keystage.fit(change(asthma()), HOURS, "drug").intervals is None


def test_balance_needs_independent_rows():
    options = {"missing": "impute", "balance": True}
    with pytest.raises(InputError, match="cluster=False"):
        resampled(asthma(), **options)
    assert "72 individuals" in resampled(asthma(), cluster=False, **options)


def test_generations_are_resampled_in_blocks_whatever_the_order_of_the_rows():
    counts = keystage.simulate_life_table()
    shuffled = counts.sample(frac=1, random_state=0).assign(
        generation=lambda x: "G" + x.generation.astype(str)
    )
    first, second = (keystage.life_table(x, LIFE, "rain", bootstrap=50) for x in (counts, shuffled))
    assert "8 blocks of successive generations, in the order of 'generation'" in first.notes[1]
    assert np.allclose(first.intervals, second.intervals)
    assert "48 individuals" in resampled(counts, LIFE, "rain", log=10, cluster=False)
    assert "8 blocks" in resampled(counts, LIFE, "rain", log=10, cluster="generation")


def test_a_life_table_without_generations_goes_by_its_rows_unless_they_are_plots():
    counts = keystage.simulate_life_table().drop(columns="generation")
    assert "in the order of the rows" in resampled(counts, LIFE, "rain", log=10)
    assert "48 individuals" in resampled(counts.assign(plot=range(48)), LIFE, "rain", log=10)


def test_plots_over_generations_are_a_question_unless_the_plot_is_a_factor():
    counts = keystage.simulate_life_table().rename(columns={"habitat": "plot"})
    with pytest.raises(Question, match="time order"):
        resampled(counts, LIFE, "rain", log=10)
    assert "8 blocks" in resampled(counts, LIFE, "plot + rain", log=10)
