import io

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, keystage
from cohortnb.widgets import KeyStageExplorer
from cohortnb.widgets.keystage.sources import BUNDLED
from tests.apc.publishers_files import zipped
from tests.keystage.trials import HOURS, MONTHS, VISITS, asthma, depression, respiratory
from tests.reading.layouts import workbook
from tests.reference import reference
from tests.widgets.uploading import control, downloads, is_marked, run_code, shown, upload


@pytest.fixture(autouse=True)
def few_resamples_and_no_stray_figures(monkeypatch):
    import matplotlib.pyplot as plt

    monkeypatch.setattr("cohortnb.widgets.keystage.explorer.RESAMPLES", 10)
    yield
    plt.close("all")


def assert_code_reproduces(explorer):
    assert explorer.error == ""
    assert repr(run_code(explorer)) == repr(explorer.result)


def test_opens_on_the_asthma_trial():
    explorer = KeyStageExplorer()
    expected = reference("keystage")["asthma"]["type1"]
    assert_allclose(explorer.result.table, list(expected.values()), rtol=1e-6)
    assert "Key factor: drug (2.7%" in repr(explorer)


@pytest.mark.parametrize("name", BUNDLED)
def test_every_control_through_its_range(name):
    explorer = KeyStageExplorer()
    control(explorer, "Data set").value = name
    for label in ("First stage", "Last stage", "Residual", "Type", "Missing values", "Show"):
        choice = control(explorer, label)
        start = choice.index
        for index in range(len(choice.options)):
            choice.index = index
            refused = name == "depression" and choice.value == "refuse"
            assert ("120 values are missing" in explorer.error) if refused else not explorer.error
        if label in ("Type", "Missing values"):
            assert_code_reproduces(explorer)
        choice.index = start
    control(explorer, "Bands").value = True
    assert explorer.result.intervals is not None
    assert_code_reproduces(explorer)


def test_terms_are_added_dropped_and_reordered():
    explorer = KeyStageExplorer("respiratory", factors="sex")
    toggle = control(explorer, "Add or drop a term")
    for label in ("add C(clinic)", "add treatment", "add C(clinic):treatment", "drop sex"):
        toggle.label = label
    control(explorer, "Move to the front").value = "treatment"
    formula = "treatment + C(clinic) + C(clinic):treatment"
    assert control(explorer, "Factors, in order").value == formula
    assert_allclose(explorer.result.table, keystage.fit(respiratory(), VISITS, formula).table)
    for term in formula.split(" + "):
        toggle.label = f"drop {term}"
    assert list(explorer.result.table.index) == ["Residuals"]
    assert_code_reproduces(explorer)


def test_a_change_of_view_redraws_without_refitting():
    explorer = KeyStageExplorer("respiratory", ss_type=2, bootstrap=20)
    result, pictures = explorer.result, set()
    for view in ("percentages", "trajectories", "contributions"):
        control(explorer, "Show").value = view
        pictures.add(explorer._picture.png)
        assert_code_reproduces(explorer)
    assert explorer.result is result
    assert len(pictures) == 3


@pytest.mark.parametrize(
    ("label", "value", "message"),
    [("Factors, in order", "durg", "Did you mean"), ("First stage", 7, "must come before")],
)
def test_an_error_is_shown_and_the_last_result_stays(label, value, message):
    explorer = KeyStageExplorer()
    control(explorer, "Last stage").value = 5
    before = explorer.result
    control(explorer, label).value = value
    assert message in shown(explorer)
    assert explorer.result is before


def test_an_aliased_term_is_shown():
    assert "is aliased" in shown(KeyStageExplorer(asthma().assign(copy=lambda f: f.drug)))


def test_a_callers_own_frame_wide_or_long():
    expected = keystage.fit(asthma(), HOURS, "drug").table
    rows = asthma().melt(["patient", "drug"])
    roles = {"subject": ["drug", "patient"], "stage": "variable", "value": "value"}
    for explorer in (
        KeyStageExplorer(asthma()),
        KeyStageExplorer(asthma(), asthma().columns[2:], ["drug"]),
        KeyStageExplorer(rows),
        KeyStageExplorer(rows, factors="drug", **roles),
    ):
        assert_allclose(explorer.result.table, expected)
    with pytest.raises(InputError, match="all three"):
        KeyStageExplorer(rows, subject="patient")


def analyse(explorer, frame, encoding="utf-8"):
    content = frame.to_csv(index=False).encode(encoding)
    with open("trial.csv", "wb") as file:
        file.write(content)
    upload(explorer, "trial.csv", content)
    control(explorer, "Analyse").click()


def in_japanese_and_long():
    rows = asthma().melt(["patient", "drug"]).sample(frac=1, random_state=0)
    rows["variable"] = rows.variable.str[4:] + "時間後"
    return rows.set_axis(["患者番号", "薬剤", "時点", "測定値"], axis=1)


def as_in_the_paper():
    frame = asthma()
    changes = {f"time{t}to{t + 1}": frame[HOURS[t + 1]] - frame[HOURS[t]] for t in range(8)}
    return frame[["patient", "drug"]].assign(time0=frame.hour0, **changes)


def with_awkward_names():
    return asthma().rename(columns={"drug": "=<b>it's $1 + $2 drug</b>"}).iloc[:, ::-1]


@pytest.mark.parametrize(
    ("make", "encoding"),
    [
        (asthma, "utf-8"),
        (in_japanese_and_long, "cp932"),
        (as_in_the_paper, "utf-8"),
        (with_awkward_names, "utf-16"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*font")
def test_an_upload_needs_no_choices(make, encoding, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    explorer = KeyStageExplorer("respiratory")
    analyse(explorer, make(), encoding)
    expected = reference("keystage")["asthma"]["type1"]
    assert_allclose(explorer.result.table, list(expected.values()), rtol=1e-6)
    assert_code_reproduces(explorer)
    assert "<b>it" not in shown(explorer)
    assert b"\n=" not in downloads(explorer)["contributions.csv"]


def test_an_upload_with_gaps_waits_for_a_choice(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    explorer = KeyStageExplorer()
    analyse(explorer, depression())
    assert "120 values are missing" in shown(explorer)
    assert explorer.result.individuals == 72
    control(explorer, "Missing values").label = "complete cases"
    control(explorer, "Analyse").click()
    assert "values are missing" not in shown(explorer)
    assert (explorer.result.individuals, list(explorer.result.table)) == (52, MONTHS)


def test_text_in_an_uploaded_stage_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    explorer, frame = KeyStageExplorer(), asthma().astype({"hour4": object})
    frame.loc[3, "hour4"] = "refused"
    analyse(explorer, frame)
    assert "'refused' (row 3)" in explorer.error


def test_an_uploaded_life_table_in_long_form(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    counts, explorer = keystage.simulate_life_table(), KeyStageExplorer()
    rows = counts.melt(["generation", "habitat", "rain"], var_name="stage", value_name="alive")
    analyse(explorer, rows.sample(frac=1, random_state=0))
    settings = {"Layout": "long", "Subject": ("generation", "habitat"), "Stage": "stage"}
    settings |= {"Factor columns": ("rain",)}
    for label, value in settings.items():
        control(explorer, label).value = value
    control(explorer, "Analyse").click()
    assert_code_reproduces(explorer)
    assert_allclose(
        explorer.result.table, keystage.life_table(counts, counts.columns[3:], "rain").table
    )


@pytest.mark.parametrize("chosen", ["complete cases", "impute and balance"])
def test_a_choice_about_missing_values_outlasts_the_first_analysis(chosen, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    explorer = KeyStageExplorer()
    control(explorer, "Missing values").label = chosen
    analyse(explorer, depression().drop(columns=["drug", "length"]))
    assert control(explorer, "Missing values").label == chosen
    assert explorer.result.individuals == (52 if chosen == "complete cases" else 104)
    assert_code_reproduces(explorer)


def test_what_a_bundled_trial_chose_does_not_hold_for_an_upload(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    explorer = KeyStageExplorer("depression")
    analyse(explorer, depression())
    assert "120 values are missing" in explorer.error


def assert_code_reproduces_from(frame, explorer):
    namespace = {"frame": frame}
    exec(explorer.code, namespace)
    assert repr(namespace["result"]) == repr(explorer.result)


def changes_from_baseline():
    frame = asthma()
    changes = {f"chg{t}": frame[HOURS[t]] - frame.hour0 for t in range(1, 9)}
    return frame[["drug"]].assign(baseline=frame.hour0, **changes)


def test_a_frame_that_leaves_a_question_opens_with_it():
    frame = changes_from_baseline()
    explorer = KeyStageExplorer(frame, ss_type=2, bootstrap=10)
    assert explorer.result is None and "question" in repr(explorer)
    assert control(explorer, "Your data").value and is_marked(control(explorer, "The stages hold"))
    assert "hold changes, and if so, from what?" in shown(explorer)
    control(explorer, "Analyse").click()
    assert explorer.result is None and "hold changes" in explorer.error

    control(explorer, "The stages hold").label = "changes from the first stage"
    control(explorer, "Analyse").click()
    assert explorer.error == "" and explorer.result.ss_type == 2
    assert explorer.result.intervals is not None
    expected = reference("keystage")["asthma"]["type1"]  # with one factor, the types agree
    assert_allclose(explorer.result.table, list(expected.values()), rtol=1e-6)
    assert_code_reproduces_from(frame, explorer)


def test_an_argument_answers_a_question_and_the_form_can_change_it():
    counts = keystage.simulate_life_table()
    frame = counts.set_axis([*counts.columns[:3], *HOURS[: counts.shape[1] - 3]], axis=1)
    assert KeyStageExplorer(frame, factors="rain").result is None
    explorer = KeyStageExplorer(frame, factors="rain", log=10)
    stages = frame.columns[3:]
    assert_allclose(explorer.result.table, keystage.life_table(frame, stages, "rain").table)
    control(explorer, "Scale").label = "the numbers themselves"
    control(explorer, "Analyse").click()
    assert_allclose(explorer.result.table, keystage.fit(frame, stages, "rain").table)
    assert_code_reproduces_from(frame, explorer)


def test_a_file_takes_the_place_of_a_frame_with_a_question(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    explorer = KeyStageExplorer(changes_from_baseline(), factors=[], seed=3)
    analyse(explorer, asthma())
    assert explorer.result.key_factor == "drug" and "seed" not in explorer.code
    assert_code_reproduces(explorer)


def test_a_fault_in_a_frame_is_raised():
    frame = asthma().astype({"hour4": object})
    frame.loc[3, "hour4"] = "refused"
    with pytest.raises(InputError, match="'refused'"):
        KeyStageExplorer(frame)


def test_what_read_returns_can_be_explored():
    explorer = KeyStageExplorer(keystage.read(respiratory()), factors="treatment")
    assert_allclose(explorer.result.table, keystage.fit(respiratory(), VISITS, "treatment").table)


def test_downloads_hold_the_result():
    explorer = KeyStageExplorer("depression", bootstrap=10)
    files = downloads(explorer)
    assert {"figure.png", "figure.svg", "intervals.csv", "imputation_sd.csv"} < set(files)
    table = pd.read_csv(io.BytesIO(files["contributions.csv"]), index_col=0)
    assert_allclose(table, explorer.result.with_margins())


def test_two_explorers_share_nothing():
    first, second = KeyStageExplorer(), KeyStageExplorer()
    control(first, "Data set").value = "respiratory"
    assert (first.result.individuals, second.result.individuals) == (111, 72)


def test_the_bands_resample_patients_and_can_resample_rows():
    explorer = KeyStageExplorer(bootstrap=400)
    assert explorer.result.intervals.lower["drug", "hour1"] > 0
    assert "24 clusters" in shown(explorer) and "cluster" not in explorer.code
    assert_code_reproduces(explorer)
    control(explorer, "Resample").label = "individuals"
    assert explorer.result.intervals.lower["drug", "hour1"] < 0
    assert "72 individuals" in shown(explorer) and "cluster=False" in explorer.code
    assert_code_reproduces(explorer)


def test_the_explorer_says_why_a_small_sample_has_no_bands():
    explorer = KeyStageExplorer(asthma().query("patient < 209"), bootstrap=20)
    assert "No intervals: 8 clusters are too few" in shown(explorer)


def test_a_question_about_clusters_is_answered_under_resample():
    explorer = KeyStageExplorer(asthma().rename(columns={"patient": "lung"}), HOURS, "drug")
    control(explorer, "Bands").value = True
    assert 'Do they belong together? Choose under "Resample"' in explorer.error
    control(explorer, "Resample").label = "by lung"
    assert not explorer.error and "24 clusters" in shown(explorer)


def test_choosing_a_cluster_of_an_upload_draws_the_bands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    explorer = KeyStageExplorer("respiratory")
    analyse(explorer, asthma())
    assert control(explorer, "Resample").label == "automatic"
    control(explorer, "Resample").label = "by patient"
    assert control(explorer, "Bands").value and "24 clusters" in shown(explorer)


def test_a_cluster_of_several_columns_is_offered_as_given():
    explorer = KeyStageExplorer("respiratory", bootstrap=10, cluster=["clinic", "patient"])
    assert control(explorer, "Resample").label == "by clinic and patient"
    assert "111 clusters" in shown(explorer)
    assert_code_reproduces(explorer)


def test_the_form_offers_the_encoding(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    explorer = KeyStageExplorer()
    frame = asthma().drop(columns="patient").rename(columns={"drug": "лекарство"})
    analyse(explorer, frame, "cp1251")
    control(explorer, "Encoding").value = "cp1251"
    control(explorer, "Analyse").click()
    assert explorer.result.key_factor == "лекарство"
    assert_code_reproduces(explorer)


@pytest.mark.parametrize(
    ("others", "answers"),
    [({}, ["few"]), ({"more.csv": "a,b\n1,2"}, ["book.xlsx", "book.xlsx/few"])],
)
def test_the_form_offers_the_sheets_of_a_zipped_workbook(others, answers):
    sheets = {"all": asthma(), "few": asthma()[::2]}
    book = workbook(**{name: [list(x), *x.to_numpy()] for name, x in sheets.items()})
    explorer = KeyStageExplorer()
    upload(explorer, "trial.zip", zipped(**{"book.xlsx": book}, **others))
    for answer in answers:
        assert control(explorer, "Analyse").disabled
        control(explorer, "Sheet").value = answer
    control(explorer, "Analyse").click()
    assert explorer.result.individuals == 36
