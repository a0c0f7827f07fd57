"""Resampling whole clusters."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, InputWarning, keystage
from cohortnb.keystage.resampling.clusters import Clusters
from tests.keystage.trials import HOURS, MONTHS, VISITS, asthma, depression, respiratory


def by_patient(frame, resamples=200, **options):
    return keystage.fit(
        frame, HOURS, "drug", bootstrap=resamples, **{"cluster": "patient"} | options
    )


# rows <- split(keep, patient[keep]); set.seed(1); replicate(20000, {
#   i <- unlist(sample(rows, replace = TRUE))
#   p <- apply(changes[i, ], 2, function(v) ave(v, drug[i]) - mean(v))
#   crossprod(p, rowSums(p))[1:3] * length(keep) / length(i)}), then quantile and sd
@pytest.mark.parametrize(
    ("keep", "expected"),
    [
        ("patient > 0", [[-0.303, 0.513, 0.2041], [1.335, 4.921, 0.9237], [-1.088, 0.042, 0.2869]]),
        (
            "drug != 'placebo' or patient % 2 == 1",
            [[-0.172, 2.077, 0.5903], [-0.077, 4.489, 1.1766], [-1.182, 0.328, 0.3781]],
        ),
    ],
)
def test_intervals_match_a_bootstrap_of_patients_in_r(keep, expected):
    found = by_patient(asthma().query(keep), 20_000, percentile=True).intervals.loc["drug"][:3]
    ends, se = np.hsplit(np.array(expected), [2])
    assert_allclose(found[["se"]], se, rtol=0.04)
    assert (np.abs(found[["lower", "upper"]].to_numpy() - ends) < 0.15 * se).all()


def test_the_table_stays_the_papers():
    result = by_patient(asthma())
    assert result.table.equals(keystage.fit(asthma(), HOURS, "drug").table)
    assert "24 clusters, by 'patient'" in " ".join(result.notes)
    assert "need bootstrap=" in by_patient(asthma(), 0).notes[-1]


def test_a_resample_holds_whole_clusters():
    rng = np.random.default_rng(0)
    codes = pd.factorize(rng.integers(9, size=40))[0]
    for rows in Clusters(codes, "x", 9).resample(50, rng):
        times = pd.Series(np.bincount(rows, minlength=40)).groupby(codes)
        assert (times.nunique() == 1).all() and times.first().sum() == 9


def test_copies_within_clusters_add_no_information():
    once = keystage.fit(respiratory(), VISITS, "treatment", bootstrap=100)
    frame = pd.concat([respiratory()] * 3, ignore_index=True)
    thrice = keystage.fit(frame, VISITS, "treatment", bootstrap=100)
    assert "111 clusters, by 'clinic' and 'patient'" in thrice.notes[0]
    assert_allclose(thrice.percentage_intervals.se, once.percentage_intervals.se)
    assert_allclose(thrice.percentage_intervals, once.percentage_intervals, atol=0.7)


def test_long_data_a_read_file_and_equation_10_take_a_cluster():
    rows, expected = asthma().melt(["patient", "drug"], var_name="time"), by_patient(asthma())
    options = {"bootstrap": 200, "cluster": " Patient"}
    long = keystage.fit_long(rows, ["drug", "patient"], "time", "value", "drug", **options)
    assert_allclose(long.intervals, expected.intervals)
    assert_allclose(keystage.fit(keystage.read(asthma()), **options).intervals, expected.intervals)
    assert "24 clusters" in keystage.stage_split(asthma(), HOURS, **options).attrs["notes"][0]


@pytest.mark.parametrize("missing", ["drop", "impute"])
def test_clusters_go_with_missing_values(missing):
    frame = depression().assign(practice=lambda x: x.index**2 % 23)
    options = {"missing": missing, "bootstrap": 40, "cluster": "practice"}
    bands = keystage.fit(frame, MONTHS, "treatment", **options).intervals.loc["Residuals"]
    assert ((bands.lower < bands.estimate) & (bands.estimate < bands.upper)).all()


REFUSED = {
    "Did you mean 'patient'": lambda: by_patient(asthma(), cluster="pateint"),
    "'patient', is missing in row 3": lambda: by_patient(
        asthma().assign(patient=lambda x: x.patient.mask(x.index == 3))
    ),
    "same for everyone": lambda: by_patient(asthma().assign(patient="all of them")),
    "only one of balance and cluster": lambda: by_patient(asthma(), missing="impute", balance=True),
    "does not say which rows": lambda: by_patient(asthma(), cluster=True),
    "one column": lambda: by_patient(asthma(), cluster=asthma().patient),
    "The cluster 'time' changes within subject": lambda: keystage.fit_long(
        asthma().melt(["patient", "drug"], var_name="time"),
        ["drug", "patient"],
        "time",
        "value",
        cluster="time",
    ),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message):
    with pytest.raises(InputError, match=message):
        REFUSED[message]()


def test_a_cluster_typed_in_two_ways_brings_a_warning_and_a_blank_one_is_refused():
    frame = asthma().astype({"patient": str})
    with pytest.warns(InputWarning, match="count as two clusters"):
        by_patient(
            frame.assign(patient=frame.patient.mask(frame.drug == "test", frame.patient + " "))
        )
    with pytest.raises(InputError, match="is missing in row 3"):
        by_patient(frame.assign(patient=frame.patient.mask(frame.index == 3, " ")))
