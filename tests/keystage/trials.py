"""The bundled trials, with the stages and factors that the tests use."""

import numpy as np
import pandas as pd

from cohortnb import datasets

HOURS = [f"hour{t}" for t in range(9)]
VISITS = [f"visit{t}" for t in range(5)]
MONTHS = [f"month{t}" for t in (0, 2, 3, 5, 8)]
STAGES = ["y0", "y1", "y2", "y3"]
PAPER_FACTORS = "factor(clinic), treatment, sex, age, factor(clinic):treatment"


def asthma():
    return datasets.load("asthma")


def respiratory():
    return datasets.load("respiratory")


def depression():
    return datasets.load("depression")


def random_trial(seed, individuals=60):
    """An unbalanced trial with factors a, b and x, and stages y0 to y3."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.normal(size=(individuals, 4)).cumsum(axis=1)).add_prefix("y")
    return frame.assign(
        a=rng.choice(["p", "q", "r"], individuals),
        b=rng.choice(["u", "v"], individuals),
        x=rng.normal(size=individuals),
    )
