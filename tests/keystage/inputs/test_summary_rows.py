import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import keystage
from tests.keystage.trials import HOURS, asthma
from tests.reference import reference


def with_summaries(part, labels):
    rows = part[HOURS].agg(["mean", "std"]).iloc[: len(labels)]
    return pd.concat([part, rows.assign(patient=labels, drug=part.drug.iloc[0])])


@pytest.mark.parametrize("labels", [["Mean"], ["Mean", "S.D."], ["平均", "標準偏差"]])
@pytest.mark.parametrize("by_group", [False, True])
def test_means_and_spreads_are_not_individuals(labels, by_group):
    parts = [part for _, part in asthma().groupby("drug")] if by_group else [asthma()]
    frame = pd.concat([with_summaries(part, labels) for part in parts], ignore_index=True)
    result = keystage.fit(frame, HOURS, "drug")
    expected = list(reference("keystage")["asthma"]["type1"].values())
    assert_allclose(result.table, expected, rtol=1e-6)
    assert "Left out as a mean or a spread" in result.notes[0]


@pytest.mark.parametrize(
    "labels",
    [
        ["good", "poor", "average"] * 3,
        ["good"] * 4 + ["poor"] * 4 + ["average"],
        ["AL", "CA", "FL", "GA", "NC", "ND", "NY", "SC", "SD"],
    ],
)
def test_levels_and_names_that_resemble_them_stay(labels):
    result = keystage.fit(asthma().head(9).assign(label=labels), HOURS)
    assert result.individuals == 9
