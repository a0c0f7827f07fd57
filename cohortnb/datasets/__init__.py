"""The data sets of the book. A name enters, and a DataFrame leaves; nothing is downloaded."""

from importlib.resources import files
from typing import Literal, NamedTuple

import pandas as pd

from cohortnb.common.wording import listing
from cohortnb.errors import InputError

__all__ = ["catalogue", "credit", "load"]

Name = Literal[
    "bladder_cancer",
    "testis_cancer",
    "danish_mortality",
    "standard_populations",
    "gss_vocabulary",
    "vision",
    "occupational_status",
    "multiple_sclerosis",
    "asthma",
    "respiratory",
    "depression",
]


class _Entry(NamedTuple):
    kind: str
    description: str
    credit: str


_ENTRIES: dict[Name, _Entry] = {
    "bladder_cancer": _Entry(
        "cohort table",
        "Bladder cancer deaths and person-years of Italian men, 11 ages × 5 periods",
        "Clayton and Schifflers (1987), from WHO mortality data; as in R's Epi (blcaIT)",
    ),
    "testis_cancer": _Entry(
        "cohort table",
        "Testis cancer cases and person-years in Denmark, 90 ages × 54 years",
        "The Danish Cancer Registry; as in R's Epi (testisDK)",
    ),
    "danish_mortality": _Entry(
        "cohort table",
        "Deaths from all causes and person-years in Denmark, by sex, 12 ages × 39 years",
        "Statistics Denmark; as in R's Epi (M.dk), summed into five-year ages",
    ),
    "standard_populations": _Entry(
        "weights by age",
        "Six standard populations in five-year ages, with the weights as published",
        "WHO 2000–2025; Segi (1960); European 2013; US 2000; Japan's model populations of 1985 "
        "and 2015; all by way of secondary sources",
    ),
    "gss_vocabulary": _Entry(
        "survey records",
        "28,867 respondents in 20 surveys, 1978–2016; age 89 stands for 89 or more",
        "General Social Survey, NORC; as in R's carData (GSSvocab)",
    ),
    "vision": _Entry(
        "square table",
        "Grade of the right eye against that of the left, 7,477 women",
        "Stuart (1953)",
    ),
    "occupational_status": _Entry(
        "square table",
        "Status of fathers against that of their sons, 8 × 8",
        "Goodman (1979); as in R's datasets",
    ),
    "multiple_sclerosis": _Entry(
        "square table",
        "Ratings of 149 Winnipeg patients by two neurologists",
        "Westlund and Kurland (1953); as in R's vcd (MSPatients)",
    ),
    "asthma": _Entry(
        "repeated measures",
        "FEV1 at hours 0–8 under three drugs, 72 series; patient numbers recur across drugs",
        "Littell et al. (2006), SAS for Mixed Models",
    ),
    "respiratory": _Entry(
        "repeated measures",
        "Respiratory status (0–4) of 111 patients in two clinics, at five visits",
        "Stokes, Davis and Koch (2001), Categorical Data Analysis Using the SAS System",
    ),
    "depression": _Entry(
        "repeated measures",
        "Depression scores of 100 patients at months 0–8, with 120 values missing",
        "Proudfoot et al. (2003); as in R's HSAUR3 (BtheB)",
    ),
}


def _entry(name: Name) -> _Entry:
    if name not in _ENTRIES:
        names = listing(_ENTRIES, len(_ENTRIES))
        raise InputError(f"There is no data set named {name!r}. The data sets are {names}.")
    return _ENTRIES[name]


def load(name: Name) -> pd.DataFrame:
    """Read a data set.

    Parameters
    ----------
    name
        A data set of the `catalogue`.

    Returns
    -------
    DataFrame
        A fresh copy. A square table has its row labels in the index.

    Examples
    --------
    >>> load("vision").shape
    (4, 4)
    """
    entry = _entry(name)
    with files(__name__).joinpath("data", f"{name}.csv").open("rb") as file:
        frame = pd.read_csv(file)
    if entry.kind == "square table":
        corner = frame.columns[0]
        rows, columns = corner.split("/")
        frame.index = pd.Index(frame.pop(corner).astype(str), name=rows)
        frame.columns.name = columns
    frame.attrs["credit"] = entry.credit
    return frame


def credit(name: Name) -> str:
    """Say who made a data set.

    Parameters
    ----------
    name
        A data set of the `catalogue`.

    Returns
    -------
    str
        Its authors and year.

    Examples
    --------
    >>> credit("vision")
    'Stuart (1953)'
    """
    return _entry(name).credit


def catalogue() -> pd.DataFrame:
    """List the data sets.

    Returns
    -------
    DataFrame
        For each name, its ``kind``, ``description`` and ``credit``.
    """
    return pd.DataFrame(list(_ENTRIES.values()), index=pd.Index(list(_ENTRIES), name="name"))
