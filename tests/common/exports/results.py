"""One result of every kind, with labels that LaTeX and spreadsheets would like to act on."""

from functools import cache

import numpy as np
import pandas as pd

from cohortnb import algebra, apc, askf, datasets, keystage
from tests.apc import tables
from tests.keystage.trials import HOURS, MONTHS, asthma, depression

AWKWARD = ["=1+1", r"\input{x} 5% & $a_b^c #~", "[25, 30)", "<r>&</r>"]


def square():
    counts = datasets.load("vision").to_numpy()
    return askf.SquareTable.from_counts(counts, categories=AWKWARD, names=("*right", "@left"))


def grouped():
    one = tables.bladder_frame()
    both = pd.concat(
        [one.assign(sex=AWKWARD[0]), one.assign(sex=AWKWARD[1], deaths=one.deaths // 3)]
    )
    return tables.poisson(both, group="sex")


def future():
    return grouped().to_frame().query("period == '1975-1979'").assign(period="1980-1984")


def trial():
    frame = depression().rename(columns=dict(zip(MONTHS, AWKWARD, strict=False)))
    options = {"missing": "impute", "imputations": 2, "bootstrap": 10}
    return keystage.fit(frame, AWKWARD, "treatment", **options)


MAKERS = {
    "fit": lambda: apc.fit(tables.bladder()),
    "grand mean": lambda: apc.fit(tables.bladder(), "G"),
    "every term": lambda: apc.fit(grouped(), "AP", by_group=True, interaction=True),
    "classical": lambda: apc.classical(grouped()),
    "curves": lambda: apc.estimable(tables.bladder(), estimator="nci"),
    "curves by group": lambda: apc.estimable(grouped()),
    "ranking": lambda: apc.compare(tables.bladder()),
    "forecast": lambda: made("every term").forecast(4),
    "bounds": lambda: made("fit").bounds(period="rising"),
    "backtest": lambda: apc.backtest(tables.bladder()),
    "projection": lambda: apc.project(grouped(), 1, population=future()),
    "nordpred": lambda: apc.project(tables.bladder(), 2, method="nordpred"),
    "asymmetry": lambda: askf.fit(square(), k=2),
    "symmetry": lambda: askf.fit(square(), k=0),
    "infinite": lambda: askf.fit(np.triu(np.full((3, 3), 4)), "kl"),
    "classical square": lambda: askf.classical(square()),
    "nothing changes": lambda: askf.classical(np.eye(3) * 4),
    "moments": lambda: askf.moment_equality(square()),
    "separation": lambda: askf.separate(square()),
    "comparison": lambda: askf.compare(square(), ["kl", "pearson", "cressie-read"]),
    "comparison of one": lambda: askf.compare(square(), max_k=0),
    "test": lambda: askf.conditional_test(made("symmetry"), made("asymmetry")),
    "bootstrap": lambda: made("asymmetry").bootstrap(50),
    "route": lambda: made("asymmetry").paper_route(),
    "key-stage": lambda: keystage.fit(asthma(), HOURS, "drug"),
    "imputed": trial,
    "mixed": lambda: keystage.fit_model5(asthma(), HOURS[:4], "drug"),
    "seesaw": lambda: algebra.seesaw([[1, 2, 4], [2, 3, 3], [5, 4, 6]]),
}


@cache
def made(name):
    return MAKERS[name]()
