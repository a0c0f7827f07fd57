import io
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, keystage, read_table
from tests.keystage.trials import (
    HOURS,
    MONTHS,
    PAPER_FACTORS,
    STAGES,
    VISITS,
    asthma,
    depression,
    random_trial,
    respiratory,
)


def as_changes(frame, stages):
    return frame.assign(**frame[stages].diff(axis=1).iloc[:, 1:])


def test_ready_made_changes_in_the_papers_style():
    frame = respiratory()
    result = keystage.fit(as_changes(frame, VISITS), ", ".join(VISITS), PAPER_FACTORS, changes=True)
    assert_allclose(result.table, keystage.fit(frame, VISITS, PAPER_FACTORS).table)


def test_ready_made_changes_are_imputed_as_measurements():
    frame = depression()
    expected = keystage.fit(frame, MONTHS, "drug", missing="impute").table
    changes = as_changes(frame, MONTHS)
    result = keystage.fit(changes, MONTHS, "drug", changes=True, missing="impute")
    assert_allclose(result.table, expected)
    changes.loc[1, "month2"] = np.nan
    with pytest.raises(InputError, match="follows a missing one in row 1"):
        keystage.fit(changes, MONTHS, "drug", changes=True, missing="impute")


def test_names_with_spaces_or_in_japanese():
    names = {"clinic": "医院", "treatment": "study arm", "visit0": "来院 0", "age": "年齢 (歳)"}
    renamed = respiratory().rename(columns=names)
    result = keystage.fit(renamed, ["来院0", *VISITS[1:]], "factor(医院) * study arm + 年齢 (歳)")
    assert list(result.table.index[2:4]) == ["factor(医院):study arm", "年齢 (歳)"]
    expected = keystage.fit(respiratory(), VISITS, "C(clinic) * treatment + age")
    assert_allclose(result.table, expected.table)


def test_a_file_with_a_title_and_a_total_row():
    frame = asthma()
    text = f"Asthma trial\n\n{frame.to_csv(index=False)}Total,{',9.5' * 9}\n"
    result = keystage.fit(read_table(io.BytesIO(text.encode())), HOURS, "drug")
    assert_allclose(result.table, keystage.fit(frame, HOURS, "drug").table)
    assert len(result.notes) == 2
    assert "total" in result.notes[1]


def test_a_level_called_total_is_kept():
    frame = random_trial(0).assign(b=["total", "partial"] * 30)
    assert keystage.fit(frame, STAGES, "b").individuals == 60


@pytest.mark.parametrize(("slip", "note"), [("Test ", "count as two levels"), ("", "blank")])
@pytest.mark.filterwarnings("ignore:.*count as two levels")
def test_a_level_that_may_be_a_slip_is_noted(slip, note):
    frame = asthma()
    frame.loc[0, "drug"] = slip
    assert note in keystage.fit(frame, HOURS, "drug").notes[0]


def test_a_factor_cannot_take_the_residuals_label():
    frame = asthma().rename(columns={"drug": "Residuals"})
    assert list(keystage.fit(frame, HOURS, "Residuals").table.index) == ["`Residuals`", "Residuals"]


def test_a_count_that_rises_is_noted():
    counts = pd.DataFrame({"eggs": [100, 50, 80], "adults": [10, 60, 8]})
    assert "rises" in keystage.life_table(counts, ["eggs", "adults"]).notes[0]


def test_life_table_changes_are_minus_the_k_values():
    counts, stages = keystage.simulate_life_table(), ["eggs", "larvae", "pupae", "adults"]
    result = keystage.life_table(counts, stages, "habitat + rain")
    assert_allclose(result.k_values["pupae"], np.log10(counts.larvae / counts.pupae))
    changes = counts.assign(eggs=np.log10(counts.eggs), **-result.k_values)
    assert_allclose(
        result.table, keystage.fit(changes, stages, "habitat + rain", changes=True).table
    )
    natural = keystage.fit(counts, stages, "habitat + rain", log=True)
    assert_allclose(natural.table, result.table * np.log(10) ** 2)
    assert (result.key_factor, result.key_stage) == ("rain", "pupae")
    assert "simulated" in repr(result)


def test_margins_and_percentages():
    first = keystage.fit(respiratory(), VISITS, PAPER_FACTORS)
    margins = first.with_margins()
    assert_allclose(margins.iloc[:-1, :-1], first.table)
    assert_allclose(margins.loc["Total"], margins.iloc[:-1].sum())
    assert_allclose(margins["Total"], margins.iloc[:, :-1].sum(axis=1))
    assert_allclose(first.with_margins(percent=True), 100 * margins / first.total)
    second = keystage.fit(respiratory(), VISITS, PAPER_FACTORS, ss_type=2)
    terms = second.table.drop("Residuals")
    assert_allclose(second.percentages, 100 * terms / terms.to_numpy().sum())
    assert_allclose(second.with_margins().loc["Total"][:-1], terms.sum())


def test_the_summary_names_the_key_factor_and_the_key_stage():
    result = keystage.fit(respiratory(), VISITS, PAPER_FACTORS)
    assert (result.key_factor, result.key_stage) == ("treatment", "visit0")
    for form in (" ".join(repr(result).split()), result._repr_html_()):
        assert "Key factor: treatment (5.1%, largest at visit2). Key stage: visit0" in form


def test_there_may_be_no_key_factor():
    frame = random_trial(0).assign(same=1)
    assert keystage.fit(frame, STAGES).key_factor is None
    nothing = keystage.fit(frame, STAGES, "same", ss_type=2)
    assert nothing.key_factor is None
    assert "no key factor" in nothing.headline()


def test_labels_stay_text_in_html():
    frame = random_trial(0).rename(columns={"a": "<b>a</b>", "y3": "<i>"})
    html = keystage.fit(frame, [*STAGES[:3], "<i>"], ["<b>a</b>"])._repr_html_()
    assert "&lt;b&gt;a" in html
    assert "<b>" not in html
    assert "<i>" not in html


def test_results_pickle_and_the_frame_is_untouched():
    frame = depression()
    result = keystage.fit(frame, MONTHS, "drug", missing="impute", bootstrap=10)
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    pd.testing.assert_frame_equal(frame, depression())


def test_missing_values_are_refused_with_counts_places_and_both_ways_on():
    with pytest.raises(InputError) as error:
        keystage.fit(depression(), MONTHS, "treatment")
    for part in ("120 values", "48 of 100", "3 in 'month2'", "rows 0, 2,", '"drop"', '"impute"'):
        assert part in str(error.value)


def test_a_missing_factor_is_dropped_on_request_but_never_imputed():
    frame = random_trial(0)
    frame.loc[4, "a"] = None
    with pytest.raises(InputError, match="1 in 'a'"):
        keystage.fit(frame, STAGES, "a")
    with pytest.raises(InputError, match="'a' is missing in row 4"):
        keystage.fit(frame, STAGES, "a", missing="impute")
    result = keystage.fit(frame, STAGES, "a", missing="drop")
    assert_allclose(result.table, keystage.fit(frame.drop(4), STAGES, "a").table)


def with_cell(value):
    return lambda f: f.assign(hour3=f.hour3.astype(object).mask(f.index == 7, value))


@pytest.mark.parametrize(
    ("spoil", "arguments", "message"),
    [
        (None, {"stages": ["hour0", "huor1"]}, "Did you mean 'hour1'"),
        (None, {"factors": "drugs"}, "Did you mean 'drug'"),
        (None, {"stages": ["hour0"]}, "At least two stages"),
        (None, {"stages": ["hour0", "hour0"]}, "listed twice"),
        (None, {"stages": set(HOURS)}, "in order"),
        (None, {"factors": "0 + drug"}, "about the mean"),
        (None, {"ss_type": 3}, "ss_type must be 1 or 2"),
        (None, {"missing": "mean"}, "'refuse', 'drop' or 'impute'"),
        (None, {"bootstrap": True}, "bootstrap must be a whole number"),
        (None, {"bootstrap": 10**9}, "to 100,000"),
        (None, {"imputations": 1}, "imputations must be"),
        (None, {"level": 95}, "between 0 and 1"),
        (None, {"seed": -1}, "seed must be"),
        (None, {"log": 1}, "base above 1"),
        (None, {"log": True, "changes": True}, "only one"),
        (None, {"balance": True}, 'missing="impute"'),
        (with_cell("high"), {}, r"'hour3'.*'high' \(row 7\)"),
        (with_cell(np.inf), {}, "'hour3' is infinite or beyond 1e.100 in row 7"),
        (with_cell(0), {"log": 10}, "'hour3' has a zero or negative count.* row 7"),
        (lambda f: f.assign(hour8=0.1), {}, "outcome is constant"),
        (lambda f: f.assign(hour8=f.hour0 + 0.1), {"outcome": "change"}, "outcome is constant"),
        (lambda f: f.assign(hour4=np.nan), {"missing": "drop"}, "Too few complete cases"),
        (lambda f: f.assign(hour4=np.nan), {"missing": "impute"}, "'hour4' has 0 observed"),
        (lambda f: pd.concat([f, f.drug], axis=1), {}, "rename one"),
        (lambda f: f.head(1), {}, "two individuals"),
        (lambda f: f.head(0), {}, "no rows"),
        (lambda f: f.to_numpy(), {}, "DataFrame"),
    ],
)
def test_bad_input_is_refused_with_its_cause(spoil, arguments, message):
    frame = spoil(asthma()) if spoil else asthma()
    with pytest.raises(InputError, match=message):
        keystage.fit(frame, **{"stages": HOURS, "factors": "drug", **arguments})


def test_k_values_need_the_log_scale():
    with pytest.raises(InputError, match="life_table"):
        _ = keystage.fit(asthma(), HOURS).k_values
