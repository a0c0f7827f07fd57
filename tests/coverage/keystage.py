"""The key-stage bootstrap, and the Wald intervals of the mixed models."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from cohortnb import keystage
from tests.coverage.harness import Study, outcome

STAGES = ["y0", "y1", "y2", "y3"]
GAIN = np.array([0, 1, 1.5, 1])  # of the last group over the mean, if the effect is 1
LAG = abs(np.subtract.outer(range(4), range(4)))
OWN, ERRORS = 1.0, 0.6**LAG  # the variance of a person's level, and the covariance about it


@dataclass(frozen=True)
class Trial:
    """People in groups. With ``rows`` above 1, each has up to that many rows, in random groups."""

    people: int
    groups: int = 2
    effect: float = 0.7
    rows: int = 1
    dropout: float = 0.0
    skewed: bool = False

    @property
    def levels(self):
        return self.effect * np.linspace(-1, 1, self.groups)

    def draw(self, rng):
        def noise(*shape):
            return rng.exponential(size=shape) - 1 if self.skewed else rng.normal(size=shape)

        who = np.repeat(
            range(self.people), rng.integers(min(2, self.rows), self.rows + 1, self.people)
        )
        group = rng.integers(self.groups, size=len(who))
        y = (
            OWN**0.5 * noise(self.people, 1)[who]
            + noise(len(who), 4) @ np.linalg.cholesky(ERRORS).T
        )
        y += np.outer(self.levels[group], GAIN)
        for stage in (2, 3):  # those who did badly at y1 are twice as likely to leave
            leaves = rng.random(len(y)) < self.dropout * np.where(y[:, 1] < 0, 2, 1) / 3
            y[leaves, stage:] = np.nan
        return pd.DataFrame(y, columns=STAGES).assign(group=group, patient=who)

    def truth(self):
        """The population's table, for one individual."""
        with_the_last = [self.levels.var() * GAIN * GAIN[-1], OWN + ERRORS[-1]]
        return np.diff(with_the_last, prepend=0)


def resampled(trial, rng, **options):
    options = {"bootstrap": 200 if trial.dropout else 1000, "seed": rng.integers(2**31), **options}
    fit = keystage.fit(frame := trial.draw(rng), STAGES, "C(group)", **options)
    truth, warned = trial.truth(), any(note.startswith("The intervals") for note in fit.notes)
    bands, shares = fit.intervals, fit.percentage_intervals
    split = keystage.stage_split(frame, STAGES, **options | {"balance": False})
    change = np.diff(trial.levels.var() * GAIN * (GAIN[-1] - GAIN[0]) + ERRORS[-1] - ERRORS[0])
    return {
        "factor": outcome(bands.iloc[:4], fit.individuals * truth[0]),
        "residual": outcome(bands.iloc[4:], fit.individuals * truth[1]),
        "percentages": outcome(shares, 100 * truth.ravel() / truth.sum()),
        "slopes of equation (10)": outcome(
            split.rename(columns=lambda name: name.removeprefix("slope_")),
            change / change.sum(),
        ),
    }


def mixed(people, stages, rng):
    """Model (8) is true, and so is model (5), which contains it."""
    group, t = np.arange(people) % 2, np.arange(stages)
    root = np.linalg.cholesky(0.3 + 0.2 * 0.5 ** abs(np.subtract.outer(t, t)))
    baseline, size, fade = rng.normal(3, 0.5, (people, 1)), np.array([1.0, 2.0]), 0.1
    later = (
        baseline + np.outer(size[group], 1 - fade * t) + rng.normal(size=(people, stages)) @ root.T
    )
    frame = pd.DataFrame(np.hstack([baseline, later])).add_prefix("y")
    arguments = frame.assign(group=group), list(frame), "group"
    five, eight = keystage.fit_model5(*arguments), keystage.fit_model8(*arguments)
    said = [any("too narrow" in note for note in fit.notes) for fit in (five, eight)]
    return {
        "model (5), levels": outcome(five.coefficients[:3], [1, *size * (1 + fade)]),
        "model (5), slopes": outcome(five.coefficients[3:], -size * fade),
        "model (8)": outcome(eight.coefficients, [*size, fade]),
    }


def studies():
    by_patient = {"cluster": "patient"}
    for name, trial, options in [
        ("400 people in 2 groups", Trial(400), {}),
        ("100 people in 2 groups", Trial(100), {}),
        ("100 people in 3 groups that do not differ", Trial(100, 3, effect=0), {}),
        ("24 people in 2 groups", Trial(24), {}),
        ("100 people in 12 groups", Trial(100, 12), {}),
        ("100 people, skewed errors", Trial(100, skewed=True), {}),
        ("100 people, dropout, imputed", Trial(100, dropout=0.4), {"missing": "impute"}),
        ("The same, balanced", Trial(100, dropout=0.4), {"missing": "impute", "balance": True}),
        ("80 people with 2 to 4 rows each, `cluster=`", Trial(80, rows=4), by_patient),
        ("24 people with 2 to 4 rows each, `cluster=`", Trial(24, rows=4), by_patient),
        ("80 people with 2 to 4 rows each, no `cluster=`", Trial(80, rows=4), {}),
    ]:
        trials = 200 if trial.dropout else 400
        quick = 20 * (trial.people == 400 or "80" in name)
        yield Study(name, partial(resampled, trial, **options), trials, quick=quick)
    for people, stages in [(72, 8), (40, 4), (12, 4)]:
        yield Study(f"{people} people, {stages} times", partial(mixed, people, stages), 400)
