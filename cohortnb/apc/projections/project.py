"""Project a table's rates, and with a future population its cases."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import Classes
from cohortnb.apc.cells.grid import LexisGrid
from cohortnb.apc.projections.methods import METHODS, Method, project_rates
from cohortnb.apc.projections.population import check_units, future_sizes
from cohortnb.apc.projections.projection_warnings import last_period
from cohortnb.apc.projections.result import Projection
from cohortnb.apc.results.forecasts import cells_ahead
from cohortnb.apc.table import CohortTable, observations
from cohortnb.common import arguments
from cohortnb.common.input_warnings import announce


def project(
    table: CohortTable,
    horizon: int,
    *,
    population: pd.DataFrame | None = None,
    method: Method = "fading",
    level: float = 0.95,
    last_period_complete: bool = False,
    other_population: bool = False,
) -> Projection:
    """Project rates, proportions or means by age, and the cases that a future population will have.

    Parameters
    ----------
    table
        The data. Each group is projected alone.
    horizon
        The number of periods to add. For surveys, they come at the median gap.
    population
        The future person-years or trials: a frame with the columns age, period and exposure, and
        the table's column of groups if it has one. Finer classes are added up.
    method
        "fading" continues the recent trends, less and less. "nordpred" is the registries' method,
        which gives no intervals.
    level
        The coverage of the intervals.
    last_period_complete
        True says that a sharp fall in the last period is real. Otherwise such a fall is refused,
        since it usually means that not all the events have been counted.
    other_population
        True says that the population really is far larger or smaller than the table's latest.
        Otherwise such a population is refused, since it is usually in the wrong units.

    Returns
    -------
    Projection
        Rates, and cases, totals and standardised rates.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> frame = datasets.load("bladder_cancer")
    >>> table = CohortTable.from_frame(frame, events="deaths", exposure="person_years")
    >>> project(table, 2).table.index[-1]
    ('75-79', '1985-1989')
    """
    data, level = observations(table), arguments.level(level)
    method = arguments.choice(method, "method", METHODS)
    (cells, latest), notes = cells_ahead(data.grid, horizon), list(table.notes)
    cells = _following(data.grid.periods, cells)
    if data.grid.ages_change:
        notes.append("The age classes change, and those of the latest period are projected.")
    sizes = None if population is None else future_sizes(population, data, cells, notes)
    if not arguments.flag(other_population, "other_population") and sizes is not None:
        check_units(data, cells, sizes)
    if not arguments.flag(last_period_complete, "last_period_complete"):
        notes.extend(last_period(data))
    found = project_rates(data, cells, method)
    people = data.cell_sizes[latest] if sizes is None else sizes
    said = announce([*notes, *found.notes])
    return Projection(method, level, said, data, cells, found, sizes, people)


def _following(past: Classes, cells: LexisGrid) -> LexisGrid:
    """After periods that leave no gaps, the new ones leave none, even if the last was cut short."""
    if len(past) < 2 or not np.allclose(past.upper[:-1], past.lower[1:]):
        return cells
    width = past.widths[-2:].max()
    starts = past.upper[-1] + width * np.arange(len(cells.periods))
    return replace(cells, periods=Classes.of_width(starts, width))
