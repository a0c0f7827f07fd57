import tracemalloc

import formulaic
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import keystage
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
from tests.reference import reference


@pytest.mark.parametrize("ss_type", [1, 2])
@pytest.mark.parametrize(
    ("trial", "stages", "factors"), [(asthma, HOURS, "drug"), (respiratory, VISITS, PAPER_FACTORS)]
)
def test_the_papers_tables_match_r(trial, stages, factors, ss_type):
    expected = reference("keystage")[trial.__name__]
    table = keystage.fit(trial(), stages, factors, ss_type=ss_type).table
    assert list(table.index) == list(expected["type1"])
    assert list(table.columns) == stages
    for term, row in expected[f"type{ss_type}"].items():
        assert_allclose(table.loc[term], row, rtol=1e-6)
    assert_allclose(table.loc["Residuals"], expected["type1"]["Residuals"], rtol=1e-6)


def test_type_2_with_nested_interactions_matches_car():
    # sapply(car::Anova(lm(changes ~ treatment*sex*age + factor(clinic)), type = 2)$SSP, rowSums)
    expected = {
        "treatment": [-1.3195062958, 7.2506142711, 10.024920867, -2.4408710022, -3.1573318216],
        "age": [0.1077766101, 0.4957192493, 2.0591999389, 1.2112914381, -1.5755703981],
        "sex:age": [0.1285139592, -1.0721233672, 1.0991306562, 0.5507644686, 0.8821720285],
        "C(clinic)": [12.7888361196, 0.125908178, -3.6901940185, -2.7272804115, 6.6850487303],
    }
    table = keystage.fit(respiratory(), VISITS, "treatment*sex*age + C(clinic)", ss_type=2).table
    assert_allclose(table.loc[list(expected)], list(expected.values()), rtol=1e-8)


def test_type_1_keeps_an_interaction_where_it_was_typed():
    # summary(manova(terms(changes ~ treatment*sex + log(age) + factor(clinic):age,
    #                      keep.order = TRUE)))$SS, by rowSums
    expected = [
        [0.7410830366, -0.7620768904, 1.500010849, 4.0192732965, -0.5216972652],
        [0.1310766639, 0.6910454736, 2.7581263063, 1.8866318149, -2.4350133155],
        [14.3559100549, 2.4399110898, -4.6585964009, -0.9183652886, 3.4768005168],
    ]
    result = keystage.fit(respiratory(), VISITS, "treatment*sex + log(age) + factor(clinic):age")
    assert_allclose(result.table.iloc[2:5], expected, rtol=1e-8)
    assert result.df.tolist() == [1, 1, 1, 1, 2, 104]


def test_complete_cases_match_r():
    # rowSums(summary(manova(changes ~ treatment, na.omit(depression)))$SS$treatment)
    expected = [130.6653846, 438.1079772, -106.102849, -65.83490028, -104.1853276]
    result = keystage.fit(depression(), MONTHS, "treatment", missing="drop")
    assert_allclose(result.table.loc["treatment"], expected, rtol=1e-8)
    assert result.individuals == 52
    assert "48 of 100" in result.notes[0]


def test_equation_10_is_podoler_and_rogers_regression():
    # coef(lm(changes ~ rowSums(changes)))[2, ] for the changes after hour 0
    slopes = [0.66742026, 0.06291892, 0.02564362, 0.05785514, 0.03839191, -0.03105816]
    frame = asthma()
    split = keystage.stage_split(frame, HOURS)
    assert list(split.index) == HOURS[1:]
    assert_allclose(split.slope[:6], slopes, atol=1e-8)
    assert split.contribution.sum() == pytest.approx(71 * (frame.hour8 - frame.hour0).var())


def projections(frame, formulas):
    """Type I the slow way: fit the growing models, and multiply the fitted values' increments."""
    y = frame[STAGES].to_numpy()
    designs = [formulaic.model_matrix(formula, frame).to_numpy() for formula in formulas]
    parts = np.diff([*(x @ np.linalg.lstsq(x, y)[0] for x in designs), y], axis=0)
    return [part[:, -1] @ np.diff(part, axis=1, prepend=0) for part in parts]


@pytest.mark.parametrize("individuals", [30, 4097, 10_000])
def test_agrees_with_plain_projections_across_chunks(individuals):
    frame = random_trial(individuals, individuals)
    expected = projections(frame, ["1", "x", "x + a", "x + a + b", "x + a * b"])
    assert_allclose(keystage.fit(frame, STAGES, "x + a * b").table, expected, rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_type_1_adds_up_and_its_columns_do_not_depend_on_the_factors(seed):
    frame = random_trial(seed)
    result = keystage.fit(frame, STAGES, "a * b + x")
    assert result.total == pytest.approx(59 * frame.y3.var())
    assert_allclose(result.by_stage, keystage.fit(frame, STAGES).table.loc["Residuals"])


@pytest.mark.parametrize("ss_type", [1, 2])
def test_invariant_to_row_order_labels_and_shifts(ss_type):
    frame = random_trial(4)
    other = frame.sample(frac=1, random_state=0)
    other = other.assign(a=other.a.map({"p": "z", "q": "y", "r": "x"}), x=1e6 + 10 * other.x)
    other[STAGES] = 3 * other[STAGES] + [1e6, 0, -5, 1e7]
    first, second = (keystage.fit(f, STAGES, "a * x + b", ss_type=ss_type) for f in (frame, other))
    assert_allclose(second.table, 9 * first.table, rtol=1e-5, atol=1e-6)
    assert second.aliased == ()


def test_type_2_ignores_the_order_of_the_terms():
    frame = random_trial(5)
    first = keystage.fit(frame, STAGES, "a + b + x + a:b", ss_type=2)
    second = keystage.fit(frame, STAGES, "a:b + x + b + a", ss_type=2)
    assert_allclose(second.table.loc[first.table.index], first.table)
    assert second.aliased == ()


def test_the_types_agree_in_a_balanced_design():
    frame = random_trial(6).assign(a=list("pqr") * 20, b=list("uv") * 30)
    first, second = (keystage.fit(frame, STAGES, "a * b", ss_type=t).table for t in (1, 2))
    assert_allclose(first, second)


@pytest.mark.parametrize(
    ("factors", "ss_type", "aliased"),
    [
        ("a + twin + x", 1, ("twin",)),
        ("a + twin + x", 2, ("a", "twin")),
        ("x + I(2 * x + 1)", 1, ("I(2 * x + 1)",)),
        ("same + tenth + x", 1, ("same", "tenth")),
        ("a:b + a", 1, ("a",)),
    ],
)
def test_an_aliased_term_keeps_its_row_and_is_reported(factors, ss_type, aliased):
    frame = random_trial(7).assign(twin=lambda f: f.a.str.upper(), same="s", tenth=0.1)
    result = keystage.fit(frame, STAGES, factors, ss_type=ss_type)
    assert result.aliased == aliased
    assert (result.table.loc[list(aliased)] == 0).all(axis=None)
    assert f"{aliased[0]!r} is aliased" in repr(result)


def test_an_empty_cell_is_reported():
    frame = random_trial(8).query("not (a == 'r' and b == 'v')")
    result = keystage.fit(frame, STAGES, "a * b")
    assert "keeps 1 of its 2 degrees of freedom" in result.notes[0]
    assert_allclose(result.table, projections(frame, ["1", "a", "a + b", "a * b"]))


def test_more_columns_than_individuals():
    frame = random_trial(9, 6).assign(name=list("abcdef"))
    result = keystage.fit(frame, STAGES, "name + x")
    assert result.df.tolist() == [5, 0, 0]
    assert "no residual is left" in result.notes[0]
    assert result.percentages.loc["name"].sum() == pytest.approx(100)


def test_the_design_matrix_is_never_held_whole():
    rng = np.random.default_rng(0)
    frame = random_trial(0, 100_000).assign(a=pd.Categorical(rng.integers(50, size=100_000)))
    keystage.fit(frame.head(500), STAGES, "a")  # imports are not the fit's memory
    tracemalloc.start()
    keystage.fit(frame, STAGES, "a")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000 * 50 * 8 / 3
