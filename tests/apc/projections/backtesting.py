"""Back-test on real tables: ``python -m tests.apc.projections.backtesting [FOLDER]``.

FOLDER holds nordpred.csv, which lists the tests, and a file of age, period, events and exposure
for each table that it names. Without it, the tests are those on the bundled data. The deviances in
nordpred.csv come from an independent program.
"""

import sys
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

from cohortnb import apc, datasets
from tests.apc import tables

TESTS = pd.read_csv(Path(__file__).with_name("nordpred.csv"))


@cache
def bundled(name):
    if name == "testis":
        frame = datasets.load("testis_cancer").query("15 <= age <= 64 and period >= 1947")
        frame = frame.rename(columns={"cases": "deaths"})
    else:
        sex = {"denmark_men": "male", "denmark_women": "female"}[name]
        frame = datasets.load("danish_mortality").query(f"sex == {sex!r} and period >= 1978")
    return tables.poisson(frame).regrouped(5, 5).to_frame()


def split(frame, kept, horizon):
    """The table of the first periods, and the rows of the next."""
    periods = list(dict.fromkeys(frame.period))
    past, later = (frame[frame.period.isin(x)] for x in (periods[:kept], periods[kept:][:horizon]))
    return apc.CohortTable.from_frame(past, events="events", exposure="exposure"), later


def score(frame, kept, horizon, **options):
    """The deviance of the held-back counts, their coverage, and the median log(upper / lower)."""
    table, later = split(frame, kept, horizon)
    cases = apc.project(table, horizon, population=later, **options).cases
    seen = later.set_index(["age", "period"]).events[cases.index]
    covered = (cases.lower <= seen) & (seen <= cases.upper)
    width = np.median(np.log(cases.upper / cases.lower.clip(0.5)))
    return 2 * special.kl_div(seen, cases.estimate).sum(), covered.mean(), width


def scores(tests, load):
    rows = [score(load(t.table), t.periods_kept, t.horizon) for t in tests.itertuples()]
    deviance, coverage, width = np.transpose(rows)
    return tests.assign(ratio=deviance / tests.deviance, coverage=coverage, width=width)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        folder = Path(sys.argv[1])
        listed = pd.read_csv(folder / "nordpred.csv")
        found = scores(listed, lambda name: pd.read_csv(folder / f"{name}.csv"))
    else:
        found = scores(TESTS, bundled)
    print(found.round(2).to_string(index=False))
    ratio, wins = np.exp(np.log(found.ratio).mean()), (found.ratio < 1).sum()
    print(f"Deviance over Nordpred's: {ratio:.3f} (geometric mean), lower in {wins}")
    print(f"Coverage: {found.coverage.mean():.3f} (mean)")
    print(f"log(upper / lower): {found.width.median():.2f} (median)")
