"""The cohort explorer, without a browser."""

import io

import ipywidgets as w
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, apc, datasets, widgets
from cohortnb.widgets.apc.sources import bundled
from cohortnb.widgets.apc.views import VIEWS
from tests.apc import publishers_files, tables
from tests.apc.tables import BLADDER_ABIC, bladder_frame, regraded, wide
from tests.reading import layouts
from tests.reference import reference
from tests.widgets.uploading import (
    control,
    descendants,
    downloads,
    is_marked,
    run_code,
    shown,
    upload,
)

R = reference("apc")
EXPECTED = {
    "Bladder cancer": R["bladder_cancer"]["bapc"],
    "Testis cancer": R["testis_cancer"]["bapc"],
    "Male graduates": R["gss_degree_men"]["bapc"],
    "Vocabulary": R["gss_vocabulary"]["bapc"],
}
DATA = [source.name for source in bundled()]


def move(explorer, label, value):
    control(explorer, label).value = value
    assert explorer.error == "", (label, value)


def readouts(explorer):
    return [child.value for child in descendants(explorer) if isinstance(child, w.Label)]


def assert_code_gives_the_result(explorer):
    again = run_code(explorer)
    assert again.name == explorer.result.name
    assert again.abic == pytest.approx(explorer.result.abic, abs=1e-5)


@pytest.fixture
def unpainted(monkeypatch):
    """Make every plot but paint none, which is most of the time of a long sweep."""
    monkeypatch.setattr("cohortnb.widgets.base.picture.Picture.show", lambda *_, **__: None)
    monkeypatch.setattr("cohortnb.widgets.base.picture.Picture.redraw", lambda *_: None)


@pytest.mark.parametrize("data", DATA)
def test_every_control_moves_through_its_range(data, unpainted):
    explorer = widgets.APCExplorer()
    control(explorer, "Data set").label = data
    move(explorer, "Overdispersion", False)  # as in the reference
    for model in ["Best by ABIC", *apc.MODELS]:
        move(explorer, "Model", model)
        if data in EXPECTED:
            abic = {name: fit["abic"] for name, fit in EXPECTED[data].items()}
            assert explorer.result.abic == pytest.approx(
                abic.get(model, min(abic.values())), abs=0.01
            )
    optimum = explorer.result.abic
    for factor in ("age", "period", "cohort"):
        slider = control(explorer, f"{factor.capitalize()} variance")
        found = []
        for notch in (slider.max, 77, 1, 0):
            move(explorer, slider.description, notch)
            found.append(explorer.result.variances[factor])
            assert explorer.result.converged and explorer.result.abic > optimum - 1e-4
        assert found[0] > 1e3 * found[1] > 1e6 * found[2] > found[3] == 0
    control(explorer, "Back to the optimum").click()
    assert explorer.result.abic == optimum
    grouped = not control(explorer, "Groups differ").disabled
    assert grouped == (data == "Graduates by sex")
    for view in list(VIEWS)[: None if grouped else -1]:
        move(explorer, "Plot", view)
    for label, values in {
        "Forecast horizon": [1, 10],
        "With drift": [True],
        "Prior": ["hapc"],
        "BAPC beside HAPC": [True, False],
        "Common scale": [False],
        "Overdispersion": [True, False],
        "Groups differ": [True] * grouped,
    }.items():
        for value in values:
            move(explorer, label, value)
    assert_code_gives_the_result(explorer)
    move(explorer, "Model", "A" if data == "Testis cancer" else "APC")  # the quicker on 4,860 cells
    move(explorer, "Age × period", True)
    assert explorer.result.converged and "interaction" in explorer.result.variances


def test_a_drag_moves_the_lines_and_abic_and_the_button_undoes_it():
    explorer = widgets.APCExplorer()
    first, slider = explorer._picture.png, control(explorer, "Cohort variance")
    start = slider.value
    assert control(explorer, "Age variance").value > start and "0.0232" in readouts(explorer)
    move(explorer, "Cohort variance", 60)
    assert explorer.result.variances["cohort"] == 0.001 and "0.001" in readouts(explorer)
    line = explorer._picture.figure.axes[2].lines[0]
    assert_allclose(line.get_ydata(), explorer.result.cohort["estimate"])
    assert explorer._picture.png != first
    assert f"{explorer.result.abic - BLADDER_ABIC:.2f}"[:-1] in repr(explorer)
    assert_code_gives_the_result(explorer)
    control(explorer, "Back to the optimum").click()
    assert explorer._picture.png == first and slider.value == start
    move(explorer, "Model", "AP")
    assert slider.disabled


def test_effects_that_outgrow_their_axes_get_new_ones():
    explorer = widgets.APCExplorer(common_scale=False)
    move(explorer, "Period variance", 120)
    assert explorer._picture.figure.axes[1].get_ylim()[1] > explorer.result.period["upper"].max()


@pytest.mark.parametrize("view", [*VIEWS, "beside"])
def test_the_code_draws_the_same_plot(view, unpainted):
    explorer = widgets.APCExplorer("Graduates by sex", "Best by ABIC", beside=view == "beside")
    move(explorer, "Plot", view if view in VIEWS else "Effects")
    namespace = {}
    exec(explorer.code, namespace)
    for ours, theirs in zip(
        explorer._picture.figure.axes, np.ravel(namespace["axes"]), strict=True
    ):
        assert_allclose(ours.dataLim.extents, theirs.dataLim.extents, rtol=1e-6)
        assert len(ours.lines) == len(theirs.lines)


def test_the_callers_table_and_bad_arguments():
    explorer = widgets.APCExplorer(tables.log_rates(), "ac", prior="HAPC")
    assert explorer.result.table is tables.log_rates() and explorer.result.name == "AC (HAPC)"
    before = explorer.result
    control(explorer, "Overdispersion").value = True
    assert "cannot be told from the residual" in shown(explorer) and explorer.result is before
    move(explorer, "Overdispersion", False)
    with pytest.raises(InputError, match="must be a CohortTable"):
        widgets.APCExplorer(bladder_frame())
    with pytest.raises(InputError, match="'Testis cancer', .*, not 'Lung'"):
        widgets.APCExplorer("Lung")


def test_downloads_hold_the_result():
    explorer = widgets.APCExplorer(model="Best by ABIC")
    move(explorer, "Forecast horizon", 2)
    move(explorer, "Prior alone", True)
    files = downloads(explorer)
    cohort, ranking, forecast = (
        pd.read_csv(io.BytesIO(files[f"{name}.csv"])) for name in ("cohort", "ranking", "forecast")
    )
    assert_allclose(
        cohort["estimate"], EXPECTED["Bladder cancer"]["APC"]["cohort"]["estimate"], atol=1e-3
    )
    assert ranking["abic"][0] == pytest.approx(BLADDER_ABIC) and len(forecast) == 22
    assert files["figure.png"].startswith(b"\x89PNG") and b"<svg" in files["figure.svg"]


def csv(frame, **options):
    return frame.to_csv(**{"index": False, **options}).encode()


def epi_frame():
    """As R's Epi package holds it, with a column of cohorts and names that say little."""
    frame = bladder_frame()
    age, period = (frame[c].str.split("-").str[0].astype(int) for c in ("age", "period"))
    columns = {"A": age, "P": period, "cohort": period - age}
    return pd.DataFrame(columns | {"D": frame.deaths, "Y": frame.person_years})


BOTH = ("deaths", "person_years")
FILES = {
    "semicolons": lambda: [layouts.semicolons()],
    "query export": lambda: [layouts.query_export()],
    "two wide files": lambda: [layouts.japanese_wide(column) for column in BOTH],
    "two long files": lambda: [layouts.aligned(column) for column in BOTH],
    "row numbers": lambda: [csv(epi_frame(), index=True)],
    "shuffled row numbers": lambda: [csv(epi_frame().sample(frac=1, random_state=0), index=True)],
    "one sheet of two blocks": lambda: [csv(tables.side_by_side())],
    "wide files with row numbers": lambda: [
        csv(wide(column).reset_index(), index=True) for column in BOTH
    ],
    "wide files with two label columns": lambda: [
        csv(wide(column).reset_index().assign(sex="male")) for column in BOTH
    ],
}


def analysed(contents, folder):
    explorer = widgets.APCExplorer("Male graduates")
    for slot, content in enumerate(contents):
        (folder / f"it's {slot}.csv").write_bytes(content)
        upload(explorer, f"it's {slot}.csv", content, slot)
    control(explorer, "Analyse").click()
    return explorer


@pytest.fixture
def folder(tmp_path, monkeypatch, unpainted):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("layout", FILES)
def test_an_upload_needs_no_help_and_its_code_gives_the_same(layout, folder):
    explorer = analysed(FILES[layout](), folder)
    assert explorer.error == "" and explorer.result.abic == pytest.approx(BLADDER_ABIC, abs=1e-4)
    assert_code_gives_the_result(explorer)


@pytest.mark.parametrize("name", publishers_files.WHOLE)
def test_a_download_gives_the_table_before_and_after_analyse(name, folder):
    explorer = widgets.APCExplorer("Male graduates")
    for slot, content in enumerate(publishers_files.WHOLE[name]()):
        (folder / f"{slot}.dat").write_bytes(content)
        upload(explorer, f"{slot}.dat", content, slot)
    assert publishers_files.TOTALS in shown(explorer._upload)
    control(explorer, "Analyse").click()
    assert (
        publishers_files.TOTALS in shown(explorer._status) and "apc.read('0.dat'" in explorer.code
    )
    assert explorer.result.abic == pytest.approx(BLADDER_ABIC, abs=1e-4)


def test_an_upload_whose_age_classes_change_has_every_view(folder):
    explorer = analysed([csv(regraded("nested").to_frame())], folder)
    expected = apc.fit(regraded("nested")).abic
    assert explorer.error == "" and explorer.result.abic == pytest.approx(expected, abs=0.01)
    assert_code_gives_the_result(explorer)
    for view in set(explorer._view._options_values) - {"Effects by group"}:
        explorer._view.value = view
        assert explorer.error == "", view


def test_open_questions_leave_controls_empty_until_they_are_answered(folder):
    both = pd.concat(
        [publishers_files.with_rates().assign(cause=x, sex=y) for x in "AB" for y in "FM"]
    )
    explorer = analysed([csv(both)], folder)
    asked = [control(explorer, label) for label in ("Rate per", "cause", "sex")]
    assert all(each.value is None and is_marked(each) for each in asked)
    assert not is_marked(control(explorer, "Age")) and "Male graduates" in repr(explorer)
    assert "per how many" in explorer.error and "per=" not in explorer.error
    asked[0].label, asked[2].label, asked[1].label = "100,000", "M", "(add them up)"
    assert "85,062 deaths in 371,636,255 person-years" in shown(explorer._upload)
    asked[1].label = "B"
    control(explorer, "Analyse").click()
    assert explorer.result.abic == pytest.approx(BLADDER_ABIC, abs=1e-4)
    assert "pool" not in explorer.code and "'cause': 'B'" in explorer.code
    assert_code_gives_the_result(explorer)


def test_an_upload_without_its_zero_rows_waits_for_a_word_on_them(folder):
    frame = datasets.load("testis_cancer").query("30 <= age < 50 and period < 1955")
    explorer = analysed([csv(frame.query("cases > 0"))], folder)
    asked = control(explorer, "Absent counts")
    assert asked.value is None and is_marked(asked) and "zeros, or missing" in explorer.error
    asked.label = "they are zeros"
    control(explorer, "Analyse").click()
    assert explorer.result.table.to_frame()["events"].tolist().count(0) == (frame.cases == 0).sum()
    assert "absent='zero'" in explorer.code


def test_single_years_are_regrouped_in_the_form(folder):
    explorer = widgets.APCExplorer()
    (folder / "testis.csv").write_bytes(csv(datasets.load("testis_cancer")))
    upload(explorer, "testis.csv", (folder / "testis.csv").read_bytes())
    control(explorer, "Age width").value = "five"
    assert "must be a number of years" in shown(explorer)
    control(explorer, "Age width").value = control(explorer, "Period width").value = "5"
    assert "Left out the periods 1993, 1994, 1995 and 1996" in shown(explorer)
    control(explorer, "Years left over").value = "keep"
    control(explorer, "Analyse").click()
    assert explorer.result.table.shape == (18, 11)
    assert_code_gives_the_result(explorer)


def test_a_doubt_stays_in_sight_beside_the_result(folder):
    explorer = analysed([csv(bladder_frame().assign(person_years=lambda x: x.deaths + 1))], folder)
    move(explorer, "Model", "AC")
    assert "hardly larger than the events" in shown(explorer._status)


def test_records_with_roles_chosen_by_hand(folder):
    people = tables.simulated_people(1, 500).round(3).rename(columns={"time": "wt"})
    explorer = analysed([csv(people)], folder)
    assert control(explorer, "Kind of data").value == "records"
    assert control(explorer, "Outcome").value is None and is_marked(control(explorer, "Outcome"))
    for label, value in {"Outcome": "binomial", "Group": "region", "Covariates": "x"}.items():
        control(explorer, label).value = value
    control(explorer, "Age width").value = "10"
    control(explorer, "Analyse").click()
    roles = {"age_width": 10, "group": "region", "covariates": "x", "weights": "wt"}
    assert explorer.result.abic == pytest.approx(
        apc.fit(tables.survey(people, "binomial", **roles)).abic
    )
    assert_code_gives_the_result(explorer)


def test_a_refused_file_is_explained_and_the_last_result_stays(folder):
    frame = bladder_frame()
    explorer = analysed([csv(frame.assign(deaths=frame.deaths.mask(frame.index == 0, -3)))], folder)
    assert "negative value for events in (age 25-29, period 1955-1959)" in shown(explorer._upload)
    assert explorer.result.table.family == "binomial" and "Male graduates" in repr(explorer)
    upload(explorer, "deaths.csv", layouts.japanese_wide("deaths"))
    control(explorer, "Kind of data").label = "counts and exposure"
    control(explorer, "Analyse").click()
    assert "person-years or population" in explorer.error


def test_text_stays_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    groups, deaths = ["=1+1", r"<b>$\x$"], 'deaths "<i>\'s"'
    frame = pd.concat([bladder_frame().assign(sex=group) for group in groups])
    explorer = analysed([csv(frame.rename(columns={"deaths": deaths}))], tmp_path)
    assert "<b>" not in shown(explorer)
    control(explorer, "sex").label = "(make it the group)"
    control(explorer, "Analyse").click()
    move(explorer, "Groups differ", True)
    move(explorer, "Plot", "Effects by group")
    control(explorer, "Details").value = True
    assert set(explorer.result.table.groups) == set(groups)
    assert "&lt;b&gt;" in shown(explorer) and "<b>" not in shown(explorer)
    assert "<i>" not in shown(explorer)
    assert_code_gives_the_result(explorer)
    files = downloads(explorer)
    assert b"'=1+1" in files["cells.csv"] and b"\n=" not in files["age_by_group.csv"]


def test_overdispersion_is_allowed_for_until_the_reader_turns_it_off():
    explorer = widgets.APCExplorer("Danish men")
    assert explorer.result.overdispersion and "allowing for overdispersion" in shown(explorer)
    move(explorer, "Overdispersion", False)
    assert "too narrow" in shown(explorer) and not run_code(explorer).overdispersion
    assert "overdispersed" not in shown(widgets.APCExplorer())


def test_the_papers_intervals_are_one_tick_away_and_a_drag_says_that_it_uses_them():
    explorer = widgets.APCExplorer()
    wide = explorer.result.period["se"]
    move(explorer, "Variances as known", True)
    assert_allclose(
        explorer.result.period["se"], R["bladder_cancer"]["bapc"]["APC"]["period"]["se"], 0.02
    )
    assert (wide > explorer.result.period["se"]).all()
    assert run_code(explorer).intervals == "conditional"
    move(explorer, "Variances as known", False)
    move(explorer, "Period variance", 70)
    assert "as known" in repr(explorer)
