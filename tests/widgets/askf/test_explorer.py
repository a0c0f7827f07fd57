import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from cohortnb import InputError, Question, askf, datasets
from cohortnb.widgets import ASkfExplorer
from cohortnb.widgets.askf.explorer import BUNDLED
from tests.askf.independent_fits import banded_table
from tests.reading.layouts import square_with_totals
from tests.reference import reference
from tests.widgets.uploading import control, downloads, is_marked, run_code, shown, upload

VISION = datasets.load("vision")
COUNTED = VISION.stack().reset_index(name="women")
INDIVIDUALS = COUNTED.loc[COUNTED.index.repeat(COUNTED["women"])].iloc[:, :2].reset_index(drop=True)
CODES = dict(zip(VISION.index, "1234", strict=True))
TYPED = "f(t), or type your own"


@pytest.fixture(autouse=True)
def few_replicates_in_a_folder_of_its_own(monkeypatch, tmp_path):
    monkeypatch.setattr(askf.ASkfFit.bootstrap, "__defaults__", (9,))
    monkeypatch.chdir(tmp_path)


def assert_code_reproduces(explorer):
    assert explorer.error == ""
    assert repr(run_code(explorer)) == repr(explorer.result)


def analyse(explorer, name, content):
    with open(name, "wb") as file:
        file.write(content)
    upload(explorer, name, content)
    control(explorer, "Analyse").click()


@pytest.mark.parametrize("name", BUNDLED)
def test_f_and_k_give_the_reference_fits(name):
    explorer = ASkfExplorer()
    control(explorer, "Table").value = name
    for case in reference("askf")[name]["asymmetry"]:
        control(explorer, TYPED).value = case["f"]
        control(explorer, "k").value = case["k"]
        assert f"G² = {case['g2']:.3f} on {case['df']} df" in repr(explorer)
        assert ("(boundary)" in repr(explorer)) == case.get("boundary", False)
        assert all(f"{value:z.3f}" in shown(explorer) for value in case.get("alpha", [])[:1])


@pytest.mark.parametrize("name", BUNDLED)
def test_every_control_through_its_range(name):
    explorer = ASkfExplorer()
    control(explorer, "Table").value = name
    slider = control(explorer, "k")
    for k in [*range(slider.max + 1), 2]:
        slider.value = k
        assert explorer.result.k == k
    assert slider.max == len(datasets.load(name)) - 1
    control(explorer, "λ").value = 2  # at the default, the curve is within a pixel of another
    for label in ("f", "Confidence level", "Intervals", "Plot"):
        choice = control(explorer, label)
        start, pictures = choice.index, set()
        for index in range(len(choice.options)):
            choice.index = index
            pictures.add(explorer._picture.png)
            assert_code_reproduces(explorer)
        on_the_boundary = label == "Confidence level" and explorer.result.on_boundary
        assert on_the_boundary or len(pictures) >= len(choice.options) - (label == "f")
        choice.index = start


def test_lambda_is_offered_for_cressie_read_only():
    explorer = ASkfExplorer()
    power = control(explorer, "λ")
    assert power.layout.display == "none"
    control(explorer, "f").value = "Cressie–Read"
    for value, g2 in [(-1, 7.298), (0, 7.280), (1, 7.271)]:
        power.value = value
        assert round(explorer.result.g2, 3) == g2 and power.layout.display is None
    assert control(explorer, TYPED).value == "t^2/2 - t/2"
    assert_code_reproduces(explorer)


def test_scores_follow_the_table():
    explorer = ASkfExplorer(VISION, "kl", 3)
    control(explorer, "Scores").value = "0 1 3 7"
    assert explorer.result.scores.tolist() == [0, 1, 3, 7]
    assert_code_reproduces(explorer)
    control(explorer, "Table").value = "occupational_status"
    control(explorer, "k").value = 7
    control(explorer, "Table").value = "your table"
    assert (explorer.result.k, control(explorer, "Scores").value) == (3, "1, 2, 3, 4")


def test_counts_are_edited_and_reset():
    explorer = ASkfExplorer()
    control(explorer, "Row 4, column 1").value = 0
    edited = VISION.copy()
    edited.iloc[3, 0] = 0
    assert repr(explorer.result) == repr(askf.fit(edited))
    assert_code_reproduces(explorer)
    control(explorer, "Reset counts").click()
    assert "7.271" in repr(explorer) and control(explorer, "Row 4, column 1").value == 36


def test_a_large_table_is_edited_as_text():
    counts = banded_table(12, 20)
    explorer = ASkfExplorer(counts, k=11)
    box = control(explorer, "Counts")
    box.value = "\n".join(",".join(map(str, row)) for row in counts.T)
    assert_array_equal(explorer.result.table.counts, counts.T)
    assert_code_reproduces(explorer)
    box.value = "1 2\n3 4"
    assert "12 rows of 12 counts" in explorer.error


@pytest.mark.parametrize(
    ("label", "value", "cause"),
    [
        (TYPED, "log(t)", "not strictly convex"),
        (TYPED, "<img src=x>", "cannot be read"),
        ("Scores", "1, 2, 2, 3", "must increase"),
        ("Scores", "1, 2", "needs 4 scores"),
        ("Row 1, column 2", -3, "is negative"),
    ],
)
def test_an_error_is_put_in_words_and_the_last_result_stays(label, value, cause):
    explorer = ASkfExplorer()
    changed, before = control(explorer, label), (explorer.result, explorer._picture.png)
    good, changed.value = changed.value, value
    assert cause in explorer.error and cause in shown(explorer) and "<img" not in shown(explorer)
    assert (explorer.result, explorer._picture.png) == before
    changed.value = good
    assert explorer.error == "" and "7.271" in repr(explorer)


def test_bad_arguments_are_raised():
    with pytest.raises(InputError, match="from 0 to 3"):
        ASkfExplorer(VISION, k=4)


@pytest.mark.parametrize(
    ("counts", "remark"), [([[3, 6], [0, 3]], "(infinite)"), (np.eye(3) * 4, "(not identified)")]
)
def test_degenerate_fits_are_named_in_every_view(counts, remark):
    explorer = ASkfExplorer(counts, "kl")
    control(explorer, "Intervals").value = "wald"
    for view in control(explorer, "Plot").options:
        control(explorer, "Plot").value = view
        assert explorer.error == "" and remark in repr(explorer)


FILES = {
    "totals.csv": square_with_totals,
    "numbered.csv": lambda: VISION.reset_index().to_csv().encode(),
    "counted.tsv": lambda: COUNTED.to_csv(sep="\t", index=False).encode("utf-16"),
    "codes.csv": lambda: COUNTED.replace(CODES).to_csv().encode(),
    "it's.csv": lambda: INDIVIDUALS.replace(CODES).assign(site=1).to_csv().encode(),
}


@pytest.mark.parametrize("name", FILES)
def test_an_upload_gives_the_vision_fit_with_no_choices_made(name):
    explorer = ASkfExplorer(np.ones((2, 2)))
    analyse(explorer, name, FILES[name]())
    assert_array_equal(explorer.result.table.counts, VISION)
    assert control(explorer, "Table").label == name and "7.271 on 5 df" in repr(explorer)
    assert_code_reproduces(explorer)


def test_the_order_is_asked_for_and_can_be_clicked_or_typed():
    explorer = ASkfExplorer(np.ones((2, 2)))
    analyse(explorer, "people.csv", INDIVIDUALS.sample(frac=1, random_state=0).to_csv().encode())
    box = control(explorer, "Categories in order, one a line")
    assert box.value == "" and is_marked(box) and "What is the order" in explorer.error
    for grade in VISION.index:
        assert "Understood" not in shown(explorer)
        control(explorer, grade).click()
    assert "Understood: 7,477 pairs" in shown(explorer) and not is_marked(box)
    control(explorer, "Analyse").click()
    assert "7.271" in repr(explorer) and "highest, second, third, lowest" in shown(explorer._status)
    assert_code_reproduces(explorer)
    box.value = "\n".join(VISION.index[::-1])
    control(explorer, "Analyse").click()
    assert_array_equal(explorer.result.table.counts, VISION.iloc[::-1, ::-1])


def test_a_callers_alphabetical_table_is_questioned_and_can_be_reordered():
    table = VISION.sort_index().sort_index(axis=1)
    with pytest.raises(Question, match="Give order="):
        ASkfExplorer(table)
    explorer = ASkfExplorer(table, order=list(table.index))
    for grade in ["third", "second", "highest"]:
        control(explorer, "Move to the front").label = grade
    assert "7.271" in repr(explorer)
    assert_code_reproduces(explorer)


def test_unlike_labels_are_a_question_in_the_form():
    explorer = ASkfExplorer(np.ones((2, 2)))
    before = explorer.result
    analyse(explorer, "unlike.csv", VISION.set_axis(list("ABCD"), axis=1).to_csv().encode())
    assert "not labelled alike" in shown(explorer._form) and explorer.result is before
    control(explorer, "Match columns to rows by position").value = True
    control(explorer, "Analyse").click()
    assert "7.271" in repr(explorer)
    assert_code_reproduces(explorer)


def test_downloads_hold_the_result():
    explorer = ASkfExplorer(k=2, level=0.9)
    control(explorer, "Intervals").value = "wald"
    files, fit = downloads(explorer), askf.fit(VISION, k=2, level=0.9)

    def read(name):
        return pd.read_csv(io.BytesIO(files[f"{name}.csv"]), index_col=0)

    assert_allclose(read("alpha").iloc[:, :4], fit.intervals("wald").iloc[:, :4])
    for name in ("expected", "conditional", "residuals"):
        assert_allclose(read(name), getattr(fit, name))
    assert_array_equal(read("counts"), VISION)
    assert read("test").loc["Pearson", "g2"] == pytest.approx(7.267134, abs=1e-6)
    assert files["figure.png"].startswith(b"\x89PNG") and b"<svg" in files["figure.svg"]


def test_text_stays_text():
    labels = ["<b>x</b>", r"$\oops$", "=1+1", 'it\'s "so"']
    frame = VISION.set_axis(labels).set_axis(labels, axis=1).rename_axis("<i>")
    explorer = ASkfExplorer()
    analyse(explorer, "odd.csv", frame.to_csv().encode())
    control(explorer, "Plot").value = "shaded table"
    control(explorer, "Details").value = True
    assert explorer.result.table.categories == tuple(labels)
    assert "&lt;b&gt;x" in shown(explorer) and "<b>x" not in shown(explorer)
    assert "<i>" not in shown(explorer)
    assert_code_reproduces(explorer)
    control(explorer, "Row 1, column 2").value = 300
    assert run_code(explorer).table.categories == tuple(labels)
    counts = downloads(explorer)["counts.csv"].decode()
    assert counts.count("'=1+1") == counts.count("=1+1") == 2


def test_the_classical_models_stand_beside_the_fit_and_follow_the_table():
    explorer = ASkfExplorer()
    assert "CS given DPS" not in shown(explorer)
    for name in BUNDLED:
        control(explorer, "Table").value = name
        for case in reference("askf")["classical"][name]["models"].values():
            assert f"{case['g2']:.3f} ({case['df']})" in shown(explorer)
    control(explorer, "Table").value = "vision"
    control(explorer, "Details").value = True
    assert "19.107" in shown(explorer._drawer) and "11.957" in shown(explorer._drawer)
    models = pd.read_csv(io.BytesIO(downloads(explorer)["classical_models.csv"]), index_col=0)
    assert models.loc["CS", "g2"] == pytest.approx(7.353, abs=5e-4)
    exec(explorer.code, namespace := {})
    assert_allclose(namespace["classical"].table, models)
    control(explorer, "Row 1, column 4").value = 36
    assert "7.353 (5)" not in shown(explorer)


def test_the_classical_models_are_fitted_once_for_a_table(monkeypatch):
    calls, classical = [], askf.classical
    monkeypatch.setattr(askf, "classical", lambda *a, **k: calls.append(a) or classical(*a, **k))
    explorer = ASkfExplorer()
    for label, value in [("Row 1, column 2", 300), ("k", 2), ("f", "Hellinger"), ("Details", True)]:
        control(explorer, label).value = value
    assert len(calls) == 2


def test_the_fit_stays_when_the_classical_models_fail(monkeypatch):
    def fail(*_, **__):
        raise np.linalg.LinAlgError("<singular>")

    explorer = ASkfExplorer()
    control(explorer, "Plot").value = "classical models"
    monkeypatch.setattr(askf, "classical", fail)
    control(explorer, "Table").value = "multiple_sclerosis"
    control(explorer, "Details").value = True
    assert explorer.result.table.n == 149 and "7.353" not in shown(explorer)
    assert "classical models are missing" in shown(explorer) and "<singular>" not in shown(explorer)
    assert "alpha.csv" in downloads(explorer)
    assert_code_reproduces(explorer)


def test_the_intervals_shown_are_the_fits_own_until_walds_are_chosen():
    explorer = ASkfExplorer([[20, 16], [2, 20]], "reverse kl")
    fit = explorer.result
    assert f"{fit.alpha.loc[1, 'lower']:.3f}" in shown(explorer._estimates)
    control(explorer, "Intervals").value = "wald"
    assert f"{fit.intervals('wald').loc[1, 'lower']:.3f}" in shown(explorer._estimates)
