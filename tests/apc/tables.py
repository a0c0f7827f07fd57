"""The tables that the cohort tests share."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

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


def in_classes(ages, cuts):
    """Labels for whole years of age, between these cuts. A last cut of None is an open class."""
    labels = [f"{a}+" if b is None else f"{a}-{b - 1}" for a, b in pairwise(cuts)]
    return np.array(labels)[np.searchsorted(cuts[:-1], ages, side="right") - 1]


def mortality(early, late, change=1990):
    """Danish deaths in every third year, with other cuts of age before the year of ``change``."""
    frame = datasets.load("danish_mortality").query("period % 3 == 0")
    start = frame.age.str[:2].astype(int)
    age = np.where(frame.period < change, in_classes(start, early), in_classes(start, late))
    return frame.assign(age=age).groupby(["sex", "period", "age"], as_index=False).sum()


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
def regraded(scheme):
    """The male graduates, in other age classes before 1990."""
    early, late = {
        "nested": (range(25, 76, 10), range(25, 76, 5)),
        "staggered": ([25, *range(30, 71, 10), 75], range(25, 76, 10)),
    }[scheme]
    men = adults().query("sex == 'male'")
    age = np.where(men.year < 1990, in_classes(men.age, early), in_classes(men.age, late))
    return survey(men.assign(age=age), age_width=None)


def by_years(table):
    """A copy whose wide cells weigh their parts by years of age, as the references do."""
    copy = replace(table)
    vars(copy)["_weighted"] = table._data
    return copy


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
