"""Checks for the exercises on cohort models."""

from typing import Any

from cohortnb import apc, datasets
from cohortnb.exercises.exercise import Exercise, close


def _bladder(rows: str = "deaths >= 0") -> apc.CohortTable:
    frame = datasets.load("bladder_cancer").query(rows)
    return apc.CohortTable.from_frame(frame, events="deaths", exposure="person_years")


def _is_corner_abic(answer: Any) -> bool:
    return close(answer, apc.fit(_bladder("age >= '60' and period < '1970'"), "AP").abic, 0.06)


def _is_lowest_slope(answer: Any) -> bool:
    slopes = apc.classical(_bladder()).slopes["estimate"]
    return close(answer, slopes["period"] + slopes["cohort"] - 0.005, 4e-4)


def _is_cost_of_sex(answer: Any) -> bool:
    formula = "age + I(age^2) + education"
    table = apc.CohortTable.from_records(
        datasets.load("gss_vocabulary"),
        period="year",
        outcome="vocabulary",
        cohort_width=5,
        covariates=f"{formula} + sex",
    )
    small, full = (apc.fit(table, "PC", prior="hapc", covariates=c).abic for c in (formula, True))
    return close(answer, small - full, 0.5)


def _is_womens_bias(answer: Any) -> bool:
    women = datasets.load("danish_mortality").query("sex == 'female' and period >= 1978")
    table = apc.CohortTable.from_frame(women, events="deaths", exposure="person_years")
    test = apc.backtest(table.regrouped(period_width=5), holdout=3)
    return close(answer, test.methods["bias"]["nordpred"], 0.3)


def _is_age_error(answer: Any) -> bool:
    men = datasets.load("gss_vocabulary").dropna(subset="education")
    men = men.query("sex == 'male' and 25 <= age <= 74").eval("degree = education >= 16")
    table = apc.CohortTable.from_records(men, period="year", outcome="degree", age_width=5)
    return close(answer, apc.fit(table).age["se"].iloc[0], 0.006)


EXERCISES = {
    "abic-by-hand": Exercise(
        _is_corner_abic,
        "Give abic the small table and a list of two factors. It adds 2h for you.",
        1015.694,
    ),
    "zero-variance": Exercise(
        lambda answer: close(answer, apc.fit(_bladder(), "AC").abic + 2, 0.03),
        "Which smaller model has the same marginal likelihood? And what is h now?",
        584.779,
    ),
    "lowest-cohort-slope": Exercise(
        _is_lowest_slope,
        "The data fix the sum of the period and cohort slopes. Give plain.bounds two limits.",
        0.0313,
    ),
    "hapc-share": Exercise(
        lambda answer: close(answer, (110 + 10) / (110 + 10 + 280), 0.004),
        "There are I + J - 1 cohorts, and a slope over m classes costs m(m² - 1)/12.",
        0.5,
    ),
    "bapc-leak": Exercise(
        lambda answer: close(answer, 12 / (9 + 12 + 21), 0.005),
        "Put a = c = 0 and p = 1 in cohort_slope, with BAPC's costs m - 1.",
        182 / 1150,
    ),
    "rough-cohorts": Exercise(
        lambda answer: close(answer, 0.019, 0.0025),
        'Call study with the slopes (0, 0.02, 0) and that roughness, and read its entry "BAPC".',
        0.0,
    ),
    "cohort-share": Exercise(
        lambda answer: close(answer, 4 / 5, 1e-6),
        "Subtract each of the five ages from 1994. How many of those years are in the class?",
        1.0,
    ),
    "kish-size": Exercise(
        lambda answer: close(answer, 200**2 / 500, 0.01),
        "Square the sum of the weights, and divide by the sum of their squares.",
        200,
    ),
    "covariate-abic": Exercise(
        _is_cost_of_sex,
        'Fit "PC" with prior="hapc" and the shorter formula, and subtract yang_land.abic.',
        2.0,
    ),
    "ignored-dispersion": Exercise(
        lambda answer: close(answer, 2.0, 0.05),
        "An interval of 1.96 of its own standard errors is 1.96 / √φ true ones. Set the normal "
        "probability inside those equal to 0.834.",
        1.414,
    ),
    "womens-dispersion": Exercise(
        # R: summary(glm(deaths ~ A + P + C + offset(log(person_years)), quasipoisson))$dispersion
        lambda answer: close(answer, 1.596, 0.02),
        "Keep the women and all the years, do not regroup, and read the dispersion of classical.",
        3.60,
    ),
    "zero-variance-interval": Exercise(
        _is_age_error,
        'Fit "APC" to the graduates with the default intervals, and read fit.age.se.',
        0.0,
    ),
    "standardised-by-hand": Exercise(
        lambda answer: close(answer, (3 * 2 + 30) / 4, 0.01),
        "Find each age's rate per 1,000 first. Then weight them by the standard, not by the town.",
        23,
    ),
    "cross-sectional-trend": Exercise(
        lambda answer: close(answer, 0.06 + 0.02, 1e-4),
        "In one year, a year older means born a year earlier. So the drift is taken away.",
        0.04,
    ),
    "fading-for-ever": Exercise(
        lambda answer: close(answer, 0.4, 0.001) or close(answer, -0.4, 0.001),
        "The first step to come is already ρ times the last one. Let h grow in the formula.",
        0.5,
    ),
    "womens-back-test": Exercise(
        _is_womens_bias,
        "Call apc.backtest on the women with holdout=3, and read the bias in its methods.",
        19.3,
    ),
}
