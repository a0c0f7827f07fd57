"""The intervals of the key-stage table, and those of the mixed models."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from cohortnb import keystage
from tests.coverage.harness import Study, outcome

STAGES = ["y0", "y1", "y2", "y3"]
GAIN = np.array([0.2, 1, 1.6, 1.1])  # what a group's level is multiplied by at each stage
SLOPE = np.array([1, 0.6, 0.9, 1.2])  # and the covariate
LAG = abs(np.subtract.outer(range(4), range(4)))
ERRORS = 0.5**LAG  # the covariance about a person's own level
LAWS = {  # each has mean 0 and variance 1
    "normal": lambda rng, shape: rng.normal(size=shape),
    "gamma": lambda rng, shape: (rng.gamma(0.8, size=shape) - 0.8) / 0.8**0.5,
    "lognormal": lambda rng, shape: (rng.lognormal(-0.32, 0.8, shape) - 1) / np.expm1(0.64) ** 0.5,
    "t": lambda rng, shape: rng.standard_t(6, shape) / 1.5**0.5,
}


@dataclass(frozen=True)
class Trial:
    """People in groups. Each has a level of variance ``own``, and a number of ``rows`` in a range.

    The groups are dealt in turn, or at random by their ``shares``: to each row, or to each person
    if they are ``between`` people. A covariate has the slope ``covariate``. It is the group's level
    times ``confounding`` plus noise. With ``memory``, the people are successive generations, whose
    errors and covariate have that autocorrelation. The errors' variance runs from 1 - ``spread``
    times the usual in the first group to 1 + ``spread`` times in the last.
    """

    people: int
    groups: int = 2
    effect: float = 0.6
    shares: tuple[float, ...] | None = None
    rows: tuple[int, int] = (1, 1)
    between: bool = False
    own: float = 1.5
    covariate: float = 0.0
    confounding: float = 0.0
    law: str = "normal"
    dropout: float = 0.0
    memory: float = 0.0
    spread: float = 0.0

    @property
    def levels(self):
        return self.effect * np.linspace(-1, 1, self.groups)

    @property
    def factors(self):
        return "C(group) + x" if self.covariate else "C(group)"

    def draw(self, rng):
        noise = partial(LAWS[self.law], rng)
        who = np.repeat(range(self.people), rng.integers(*self.rows, self.people, endpoint=True))
        dealt = self.people if self.between else len(who)
        group = np.arange(dealt) % self.groups
        if self.shares:
            group = rng.choice(self.groups, dealt, p=self.shares)
        group = group[who] if self.between else group
        y = self.own**0.5 * noise((self.people, 1))[who]
        y = y + noise((len(who), 4)) @ np.linalg.cholesky(ERRORS).T
        y *= np.sqrt(1 + self.spread * np.linspace(-1, 1, self.groups))[group, None]
        x = rng.normal(size=len(who))
        for row in range(1, len(who) * bool(self.memory)):
            for series in (x, y):
                series[row] = (
                    self.memory * series[row - 1] + (1 - self.memory**2) ** 0.5 * series[row]
                )
        x += self.confounding * self.levels[group]
        y += np.outer(self.levels[group], GAIN) + self.covariate * np.outer(x, SLOPE)
        for stage in (2, 3):  # those who did badly at y1 are twice as likely to leave
            leaves = rng.random(len(y)) < self.dropout * np.where(y[:, 1] < 0, 2, 1) / 3
            y[leaves, stage:] = np.nan
        label = {"generation" if self.memory else "patient": who}
        return pd.DataFrame(y, columns=STAGES).assign(group=group, x=x, **label)

    def covariances(self, ss_type=1, balance=False):
        """The population's covariance of the stages, for each term and for the residual."""
        variance = np.cov(self.levels, aweights=None if balance else self.shares, ddof=0)
        slope = self.covariate * SLOPE
        gain = GAIN + self.confounding * slope
        if ss_type == 2:
            gain, variance = GAIN, variance / (1 + self.confounding**2 * variance)
        terms = [variance * np.outer(gain, gain), *[np.outer(slope, slope)] * bool(self.covariate)]
        return np.array([*terms, self.own + ERRORS])

    def truth(self, ss_type=1, balance=False):
        """The population's table, for one individual."""
        return np.diff(self.covariances(ss_type, balance)[:, -1], prepend=0)


def resampled(trial, rng, **options):
    """Beside the pooled rates stand single entries, which are the hardest to cover."""
    options = {"bootstrap": 30 if trial.dropout else 100, "seed": rng.integers(2**31), **options}
    options |= {"missing": "impute", "log": 10 if trial.memory else False}
    frame = trial.draw(rng)
    if trial.memory:
        frame[STAGES] = 10 ** frame[STAGES]
    fit = keystage.fit(frame, STAGES, trial.factors, **options)
    table = trial.truth(fit.ss_type, options.get("balance", False))
    bands, truth = fit.intervals, fit.individuals * table.ravel()
    shares = table[: len(fit.percentages)]
    split = keystage.stage_split(
        frame.drop(columns="group"), STAGES, **options | {"balance": False}
    )
    total = trial.covariances().sum(axis=0)
    change = np.diff(total[-1] - total[0])
    return {
        "terms": outcome(bands[:-4], truth[:-4]),
        "group at y1": outcome(bands[1:2], truth[1:2]),
        "last term at y0": outcome(bands[-8:-7], truth[-8:-7]),
        "residual": outcome(bands[-4:], truth[-4:]),
        "residual at y0": outcome(bands[-4:-3], truth[-4:-3]),
        "residual at y3": outcome(bands[-1:], truth[-1:]),
        "percentages": outcome(fit.percentage_intervals, 100 * shares.ravel() / shares.sum()),
        "slopes of (10)": outcome(
            split.rename(columns=lambda name: name.removeprefix("slope_")), change / change.sum()
        ),
    }


def mixed(people, stages, rng, *, own=0.3, phi=0.5, gaps=0.0, crossover=False):
    """Model (8) is true, and so is model (5), which contains it.

    In a ``crossover``, two successive series are one patient's, who has a level and a slope.
    """
    group, t = np.arange(people) % 2, np.arange(stages)
    root = np.linalg.cholesky(own + 0.2 * phi ** abs(np.subtract.outer(t, t)))
    baseline, size, fade = rng.normal(3, 0.5, (people, 1)), np.array([1.0, 2.0]), 0.1
    later = baseline + np.outer(size[group], 1 - fade * t)
    later += rng.normal(size=(people, stages)) @ root.T
    patient = np.arange(people) // (1 + crossover)
    if crossover:
        later += (rng.normal(size=(people, 2)) @ [0.5 + 0 * t, 0.1 * t])[patient]
    later[:, 1:][rng.random((people, stages - 1)) < gaps] = np.nan
    frame = pd.DataFrame(np.hstack([baseline, later])).add_prefix("y")
    arguments = frame.assign(group=group, patient=patient), list(frame), "group"
    five, eight = keystage.fit_model5(*arguments), keystage.fit_model8(*arguments)
    return {
        "model (5), levels": outcome(five.coefficients[:3], [1, *size * (1 + fade)]),
        "model (5), slopes": outcome(five.coefficients[3:], -size * fade),
        "model (8), sizes": outcome(eight.coefficients[:2], size),
        "model (8), fading": outcome(eight.coefficients[2:], [fade]),
    }


UNEQUAL = {"shares": (0.45, 0.35, 0.2), "covariate": 0.7, "confounding": 0.8}
TABLES = {
    "250 people in 3 groups": (Trial(250, 3, 0.5, own=1), {}),
    "24 people in 4 groups": (Trial(24, 4, 1.1, own=0.8), {}),
    "24 people in 2 groups, one with 4 times the variance": (Trial(24, 2, 0.7, spread=0.6), {}),
    "24 people in 12 groups that do not differ": (Trial(24, 12, 0, own=0.6), {}),
    "84 people in 12 groups that do not differ": (Trial(84, 12, 0, own=2), {}),
    "28 people, unequal groups, a covariate": (Trial(28, 3, 0.8, **UNEQUAL), {}),
    "38 people, the same, Type II": (Trial(38, 3, 1.2, **UNEQUAL), {"ss_type": 2}),
    "100 people, gamma errors (skewness 2.2)": (Trial(100, 5, own=1, law="gamma"), {}),
    "100 people, lognormal errors (skewness 3.7)": (Trial(100, 4, own=0.7, law="lognormal"), {}),
    "12 patients with 3 rows, groups within": (Trial(12, 3, 0.4, rows=(3, 3), own=2.5), {}),
    "12 patients with 2 to 5 rows, groups between": (
        Trial(12, 2, 0.9, rows=(2, 5), between=True, own=1),
        {},
    ),
    "18 patients with 1 to 4 rows, t errors on 6 df": (
        Trial(18, rows=(1, 4), own=0.4, law="t"),
        {},
    ),
    "27 generations, autocorrelation 0.6": (Trial(27, covariate=0.6, memory=0.6), {}),
    "44 people in 4 groups, dropout, imputed": (Trial(44, 4, 0.8, own=1, dropout=0.3), {}),
    "32 people, dropout, balanced": (
        Trial(32, 2, 0.8, shares=(0.58, 0.42), dropout=0.2),
        {"balance": True},
    ),
    "15 patients with 2 rows, dropout, imputed": (Trial(15, 2, rows=(2, 2), dropout=0.2), {}),
}
FOR_CONTRAST = {
    "84 people in 12 groups, `percentile=True`": (Trial(84, 12, 0, own=2), {"percentile": True}),
    "27 generations, `cluster=False`": (Trial(27, covariate=0.6, memory=0.6), {"cluster": False}),
}
MODELS = {
    "12 people, 6 times": partial(mixed, 12, 6, own=0.4, phi=0.4),
    "9 people, 5 times, with gaps": partial(mixed, 9, 5, own=0.15, phi=0.6, gaps=0.1),
    "8 people, 3 times": partial(mixed, 8, 3, own=0.6, phi=0.2),
    "12 patients with 2 series each": partial(mixed, 24, 4, own=0.2, crossover=True),
}


def studies():
    for name, (trial, options) in TABLES.items():
        trials, quick = 150 if trial.dropout else 300, 25 * (trial.groups == 12 or trial.own > 2)
        yield Study(name, partial(resampled, trial, **options), trials, quick=quick)
    for name, (trial, options) in FOR_CONTRAST.items():
        yield Study(name, partial(resampled, trial, **options), 150, target=None)
    for name, trial in MODELS.items():
        yield Study(name, trial, 200)
