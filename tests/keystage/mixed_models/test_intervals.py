"""Small-sample errors and degrees of freedom, against tests/reference/keystage_intervals.R."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import t

from cohortnb import InputError, keystage
from tests.keystage.trials import HOURS, MONTHS, VISITS, asthma, depression, respiratory
from tests.reference import reference

EXPECTED = reference("keystage_intervals")


def long_depression(months):
    rows = depression().melt(["patient", "treatment"], months)
    return rows.assign(t=rows.variable.str[5:].astype(int))


def long_asthma():
    rows = asthma().melt(["patient", "drug", "hour0"])
    return rows.assign(t=rows.variable.str[4:].astype(int))


def test_the_covariance_is_labelled_and_is_that_of_nlmes_reml():
    result = keystage.fit_model5(asthma(), HOURS, "drug", cluster=False)
    assert_allclose(result.covariance, EXPECTED["asthma"]["covariance"], rtol=1e-3, atol=1e-10)
    assert list(result.covariance) == list(result.df.index) == list(result.coefficients.index)
    assert not result.notes


def test_errors_with_uneven_times_and_dropout_match_nlmes_reml():
    result = keystage.fit_mixed(long_depression(MONTHS), "patient", "t", "value", "treatment * t")
    assert_allclose(result.coefficients.se, EXPECTED["depression"]["se"], rtol=1e-3)


def test_the_degrees_of_freedom_and_limits_match_lmertest():
    rows = long_depression(["month0", "month3"]).query("patient <= 14")
    result = keystage.fit_mixed(rows, "patient", "t", "value", "treatment * t", level=0.9)
    se, df = EXPECTED["pairs"]["se"], EXPECTED["pairs"]["df"]
    assert_allclose(result.df, df, rtol=1e-3)
    half = result.coefficients.eval("upper - estimate")
    assert_allclose(half, t.ppf(0.95, df) * se, rtol=1e-3)


def test_a_patients_series_are_a_cluster_and_match_clubsandwich():
    wide = keystage.fit_model5(asthma(), HOURS, "drug")
    mean = "0 + hour0 + drug + drug:t"
    long = keystage.fit_mixed(long_asthma(), ["drug", "patient"], "t", "value", mean)
    for result in (wide, long):
        assert_allclose(result.coefficients.se, EXPECTED["clustered"]["se"], rtol=1e-3)
        assert_allclose(result.df, EXPECTED["clustered"]["df"], rtol=1e-3)
        assert "24 clusters, by 'patient'" in result.notes[0]


@pytest.mark.parametrize("name", ["individual", "t", "group"])
def test_a_cluster_may_be_named_like_a_column_of_the_model(name):
    frame = asthma().rename(columns={"patient": name})
    result = keystage.fit_model5(frame, HOURS, "drug", cluster=name)
    assert_allclose(result.coefficients.se, EXPECTED["clustered"]["se"], rtol=1e-3)


def test_numbers_that_recur_across_clinics_make_no_cluster():
    found, apart = (
        keystage.fit_model5(respiratory(), VISITS, "treatment", cluster=x) for x in (None, False)
    )
    assert found.coefficients.equals(apart.coefficients)


def test_a_parameter_that_one_cluster_determines_has_no_interval():
    rows = long_asthma().assign(first=lambda x: 1.0 * (x.patient == 201))
    result = keystage.fit_mixed(rows, ["drug", "patient"], "t", "value", "t + first")
    assert np.isnan(result.coefficients.lower).tolist() == [False, False, True]
    assert "single cluster" in str(result)


def test_a_cluster_must_hold_whole_subjects():
    with pytest.raises(InputError, match="'t' changes within a subject"):
        keystage.fit_mixed(long_asthma(), ["drug", "patient"], "t", "value", "t", cluster="t")
