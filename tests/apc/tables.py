"""The tables that the cohort tests share."""

from functools import cache

import numpy as np
import pandas as pd

from cohortnb import apc, datasets

BLADDER_ABIC = 584.65708  # mgcv::gam(method = "ML"); see tests/reference/apc.R


def bladder_frame():
    return datasets.load("bladder_cancer")


def wide(column):
    return bladder_frame().pivot(index="age", columns="period", values=column)


def side_by_side(heading="{block} {period}"):
    """The bladder table as one sheet, with a block of deaths beside a block of person-years."""
    blocks = {"Deaths": wide("deaths"), "Person-years": wide("person_years")}
    sheet = pd.concat(blocks, axis=1)
    headings = [heading.format(block=block, period=period) for block, period in sheet.columns]
    return sheet.set_axis(headings, axis=1).reset_index()


def poisson(frame, **options):
    return apc.CohortTable.from_frame(frame, events="deaths", exposure="person_years", **options)


@cache
def bladder():
    return poisson(bladder_frame())


@cache
def log_rates():
    frame = bladder_frame()
    frame["rate"] = np.log(frame.deaths / frame.person_years)
    return apc.CohortTable.from_frame(frame, mean="rate")


@cache
def danish():
    frame = datasets.load("testis_cancer")
    return apc.CohortTable.from_frame(frame, events="cases", exposure="person_years")


def adults():
    people = datasets.load("gss_vocabulary").dropna(subset="education").query("25 <= age <= 74")
    return people.assign(degree=people.education >= 16)


def survey(people, outcome="degree", **options):
    options = {"age_width": 5, **options}
    return apc.CohortTable.from_records(people, period="year", outcome=outcome, **options)


@cache
def graduates():
    return survey(adults().query("sex == 'male'"))


@cache
def vocabulary():
    return survey(datasets.load("gss_vocabulary").query("20 <= age <= 79"), "vocabulary")


def simulated_people(seed, count=3000):
    """Uneven surveys of three groups, with a covariate and an outcome of each family."""
    rng = np.random.default_rng(seed)
    people = pd.DataFrame(
        {
            "age": rng.integers(20, 50, count),
            "year": rng.choice([1990, 1993, 2000, 2004, 2011], count),
            "region": rng.choice(["north", "south", "west"], count),
            "x": rng.integers(0, 3, count),
            "time": rng.uniform(0.5, 2, count),
        }
    )
    cell = people.groupby([people.age // 5, "year", "region"]).ngroup()
    eta = np.sin(people.age / 6) * (1 + (people.region == "west")) / 2 + 0.3 * people.x - 0.5
    eta += np.cos((people.year - people.age) / 7) / 2 + np.sin(people.year) / 3
    eta += rng.normal(0, 0.3, cell.max() + 1)[cell]
    return people.assign(
        binomial=rng.random(count) < 1 / (1 + np.exp(-eta)),
        poisson=rng.poisson(people.time * np.exp(eta)),
        gaussian=eta + rng.normal(size=count),
    )


def simulated_table(family, seed=1, **options):
    exposure = "time" if family == "poisson" else None
    return survey(simulated_people(seed), family, exposure=exposure, **options)
