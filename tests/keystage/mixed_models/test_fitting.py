import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import multivariate_normal

from cohortnb import ConvergenceWarning, InputError, datasets, keystage
from cohortnb.keystage.mixed_models import likelihood
from tests.keystage.trials import HOURS, MONTHS, asthma, depression
from tests.reference import reference


@pytest.fixture
def rows():
    long = depression().melt(["patient", "treatment"], MONTHS)
    return long.assign(month=long.variable.str[5:].astype(int)).sample(frac=1, random_state=0)


def fit(rows, mean="treatment * month", time="month", **options):
    return keystage.fit_mixed(rows, "patient", time, "value", mean, **options)


def errors(result):
    return [result.subject_variance, result.ar1_variance, result.ar1_correlation]


def recovery(data, first, last, rate):
    return last + (first - last) * np.exp(-rate * data.month)


@pytest.mark.parametrize(
    ("model", "key", "printed_aic", "printed_count"),
    [(keystage.fit_model5, "equation5", 198.2, 7), (keystage.fit_model8, "equation8", 194.2, 4)],
)
def test_the_papers_models_match_nlme_and_the_paper(model, key, printed_aic, printed_count):
    expected = reference("keystage")["asthma"][key]
    result = model(asthma(), HOURS, "drug")
    assert result.converged
    assert result.aic == pytest.approx(expected["aic"], abs=1e-4)
    assert (round(result.aic, 1), len(result.coefficients)) == (printed_aic, printed_count)
    estimates = [*expected["fixed"].values(), *([expected["b2"]] if "b2" in expected else [])]
    assert_allclose(result.coefficients.estimate, estimates, atol=1e-4)
    names = ["subject_variance", "ar1_variance", "ar1_correlation"]
    assert_allclose(errors(result), [expected[name] for name in names], rtol=1e-3)


def test_uneven_times_and_dropout_match_nlme(rows):
    # lme(value ~ treatment*month, random = ~1|patient, corCAR1(form = ~month), method = "ML")
    result = fit(rows)
    assert result.aic == pytest.approx(2692.59875, abs=1e-4)
    assert_allclose(result.coefficients.estimate, [20.36627, 2.96012, -1.55799, 0.24083], atol=1e-3)
    assert_allclose(errors(result), [71.25596, 46.80348, 0.442628], rtol=1e-3)
    assert "missing in 120 of the rows" in result.notes[0]


@pytest.mark.parametrize("scale", [1, 30.4])
def test_fractional_times_match_nlme_on_any_scale(rows, scale):
    # As above, with corCAR1(form = ~sqrt(month))
    result = fit(rows.assign(root=scale * np.sqrt(rows.month)), time="root")
    assert result.aic == pytest.approx(2679.943245, abs=1e-4)
    assert result.ar1_correlation**scale == pytest.approx(0.179175, rel=1e-3)


@pytest.mark.parametrize("start", [(20, 10, 0.5), (0, 0, 0.1), (100, -50, 2)])
def test_a_nonlinear_mean_matches_a_profile_in_nlme(rows, start):
    # optimize over rate of lme(value ~ 0 + x + I(1 - x), ...), with x = exp(-rate * month)
    result = fit(rows, recovery, start=dict(zip(["first", "last", "rate"], start, strict=True)))
    assert result.aic == pytest.approx(2670.739012 + 2, abs=1e-4)
    assert_allclose(result.coefficients.estimate, [23.30901, 11.92244, 0.384652], atol=1e-3)


def test_a_function_and_a_formula_for_the_same_mean_agree_and_pickle(rows):
    start = {"level": {"BtheB": 0, "TAU": 0}, "curve": [0, 0]}
    by_function = fit(
        rows,
        lambda d, level, curve: d.treatment.map(level) + curve[0] * d.month + curve[1] * d.month**2,
        start=start,
    )
    by_formula = fit(rows, "0 + treatment + month + I(month^2)")
    assert list(by_function.coefficients.index[1:3]) == ["level[TAU]", "curve[0]"]
    assert_allclose(by_function.coefficients, by_formula.coefficients, rtol=1e-4)
    assert repr(pickle.loads(pickle.dumps(by_function))) == repr(by_function)


def test_the_likelihood_is_the_normal_density_with_gaps_and_a_negative_correlation():
    rng = np.random.default_rng(0)
    t = np.arange(7)
    covariance = 2 + (-0.6) ** np.abs(t[:, None] - t)
    values = rng.multivariate_normal(0.5 * t, covariance, 80, method="cholesky")
    rows = pd.DataFrame(values).melt(var_name="t", ignore_index=False).reset_index(names="patient")
    rows = rows.sample(frac=0.7, random_state=0).astype({"t": int})
    result = fit(rows, "t", "t")
    subject, error, phi = errors(result)
    density = sum(
        multivariate_normal.logpdf(
            one.value,
            result.fitted[one.index],
            subject + error * phi ** np.abs(np.subtract.outer(one.t.array, one.t.array)),
        )
        for _, one in rows.groupby("patient")
    )
    assert result.log_likelihood == pytest.approx(density)
    assert phi == pytest.approx(-0.6, abs=0.1)


def test_a_variance_at_zero_is_noted():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(40, 5))
    wide = pd.DataFrame(values - values.mean(axis=1, keepdims=True))
    rows = wide.melt(var_name="t", ignore_index=False).reset_index(names="patient")
    result = fit(rows, "1", "t")
    assert result.converged
    assert result.subject_variance == 0
    assert "at zero" in result.notes[0]


def test_a_fit_that_stops_early_says_so(rows, monkeypatch):
    monkeypatch.setattr(likelihood, "MAX_ROUNDS", 2)
    with pytest.warns(ConvergenceWarning):
        result = fit(rows)
    assert not result.converged
    assert "did not converge" in repr(result)


def test_a_likelihood_without_a_maximum_is_not_called_converged(rows):
    with pytest.warns(ConvergenceWarning, match="within subjects"):
        assert not fit(rows.assign(value=rows.patient), "month").converged


def test_the_papers_models_take_gaps_and_other_times():
    result = keystage.fit_model8(depression(), MONTHS, "treatment", times=[0, 2, 3, 5, 8])
    assert len(result.fitted) == 280
    result = keystage.fit_model8(asthma(), HOURS, "drug")
    rescaled = keystage.fit_model8(asthma(), HOURS, "drug", times=range(0, 540, 60))
    assert rescaled.aic == pytest.approx(result.aic)
    assert_allclose(rescaled.coefficients.se * [1, 1, 1, 60], result.coefficients.se, rtol=1e-3)
    with pytest.raises(InputError, match="5 increasing numbers"):
        keystage.fit_model5(depression(), MONTHS, "treatment", times=[0, 2])
    with pytest.raises(InputError, match="baseline or 'treatment' is missing in rows"):
        keystage.fit_model5(depression(), MONTHS[1:], "treatment")


START = {"first": 20, "last": 10, "rate": 0.5}


@pytest.mark.parametrize(
    ("spoil", "arguments", "message"),
    [
        (None, {"mean": "month + I(2 * month)"}, r"'I\(2 \* month\)' is aliased"),
        (None, {"mean": lambda d, a, b: a + b, "start": {"a": 1, "b": 1}}, "'b' is aliased"),
        (None, {"mean": recovery}, "starting value"),
        (None, {"mean": recovery, "start": {"first": 1}}, "missing a required argument: 'last'"),
        (None, {"mean": recovery, "start": {**START, "rate": -1e9}}, "not a finite number in row"),
        (None, {"mean": lambda d, a: [a, a], "start": {"a": 1}}, "one number for each"),
        (None, {"start": START}, "formula needs no"),
        (None, {"time": "variable"}, "must hold numbers"),
        (lambda r: r.assign(month=r.month.clip(2)), {}, "more than once at stage 2"),
        (lambda r: r.assign(month=r.month.mask(r.index == 3)), {}, "finite number in row 3"),
        (lambda r: r.assign(patient=r.index), {}, "No subject is measured twice"),
        (lambda r: r.assign(value=4.2), {}, "constant"),
        (lambda r: r[r.patient == 2], {"mean": "month"}, "too few"),
    ],
)
def test_bad_input_is_refused_with_its_cause(rows, spoil, arguments, message):
    with pytest.raises(InputError, match=message):
        fit(spoil(rows) if spoil else rows, **arguments)


@pytest.mark.parametrize("model", [keystage.fit_model5, keystage.fit_model8])
def test_an_ordered_group_keeps_its_order(model):
    frame, hours = datasets.load("asthma"), [f"hour{t}" for t in range(4)]
    order = sorted(set(frame.drug), reverse=True)
    declared = frame.astype({"drug": pd.CategoricalDtype(order, ordered=True)})
    plain, ordered = (model(data, hours, "drug").coefficients for data in (frame, declared))
    assert [name for name in ordered.index if name.startswith("b1")] == [f"b1[{x}]" for x in order]
    assert_allclose(ordered, plain.loc[ordered.index], atol=1e-4)
