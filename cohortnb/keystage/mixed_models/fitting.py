"""Mixed models for repeated measurements: any mean, a random intercept and AR(1) errors."""

import warnings
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cohortnb.common import arguments
from cohortnb.common.exports.result import Result, statistics
from cohortnb.common.formulas import Formula
from cohortnb.common.frames.columns import find_column, notes_of, numeric_column
from cohortnb.common.input_warnings import announce
from cohortnb.common.intervals import decimals_for
from cohortnb.common.report import Report, Table
from cohortnb.common.threads import one_thread
from cohortnb.common.wording import listing, number, significant
from cohortnb.errors import ConvergenceWarning, InputError
from cohortnb.keystage.inputs.long_format import Subject, identify, refuse_repeats, subject_columns
from cohortnb.keystage.inputs.options import Cluster
from cohortnb.keystage.inputs.panel import require_frame
from cohortnb.keystage.mixed_models import mean_functions
from cohortnb.keystage.mixed_models.intervals import clusters_of, coefficient_table
from cohortnb.keystage.mixed_models.likelihood import Maximum, Schedule, maximise
from cohortnb.keystage.plots import plot_means

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ERROR_PARAMETERS = 3  # the subject variance, the AR(1) variance and its correlation


@dataclass(frozen=True, repr=False, eq=False)
class MixedResult(Result):
    """A mixed model fitted by maximum likelihood.

    Attributes
    ----------
    coefficients
        The mean's parameters: estimate, se, and an interval from lower to upper by Student's t.
    df
        The degrees of freedom of each interval.
    covariance
        The covariance of the mean's parameters, with their names on both sides.
    subject_variance
        The variance of the random intercept.
    ar1_variance
        The variance of an error.
    ar1_correlation
        The correlation of two errors one unit of time apart.
    log_likelihood
        The maximum, with every constant kept.
    fitted
        The mean of each measurement used, without the random intercept.
    subjects
        The number of subjects with a measurement.
    converged
        Whether the search reached a maximum.
    notes
        What was left out, and what to beware of.
    """

    coefficients: pd.DataFrame
    df: pd.Series
    covariance: pd.DataFrame
    subject_variance: float
    ar1_variance: float
    ar1_correlation: float
    log_likelihood: float
    fitted: pd.Series
    subjects: int
    converged: bool
    notes: tuple[str, ...]
    _data: pd.DataFrame
    _time: Hashable
    _value: Hashable
    _level: float

    @property
    def parameters(self) -> int:
        """The number that AIC counts: the mean's, and three for the errors."""
        return len(self.coefficients) + ERROR_PARAMETERS

    @property
    def aic(self) -> float:
        """-2 log L + 2 ``parameters``."""
        return -2 * self.log_likelihood + 2 * self.parameters

    def plot(self, ax: "Axes | None" = None, *, by: Hashable | None = None) -> "Axes":
        """Draw the observed and fitted means over time.

        Parameters
        ----------
        ax
            Where to draw; by default, a new figure.
        by
            A column, each of whose levels gets its own lines.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        groups = None if by is None else self._data[find_column(self._data, by, "by")]
        time, value = (
            pd.Series(numeric_column(self._data, column), name=column)
            for column in (self._time, self._value)
        )
        return plot_means(time, value, self.fitted.to_numpy(), groups, ax)

    def _coefficients_shown(self) -> Table:
        caption = f"The mean's parameters, with {100 * self._level:g}% intervals"
        return Table(self.coefficients, caption, decimals_for(self.coefficients["se"]))

    def _tables(self) -> dict[str, Table]:
        row = statistics(self, "aic", "log_likelihood", "parameters", "subjects", "converged")
        errors = statistics(self, "subject_variance", "ar1_variance", "ar1_correlation")
        measured = {"time": self._time, "observed": self._value}
        fitted = pd.DataFrame(
            {name: numeric_column(self._data, column) for name, column in measured.items()},
            self._data.index,
        ).assign(fitted=self.fitted.to_numpy())
        return {
            "statistics": Table(row, "The fit", index=False),
            "coefficients": self._coefficients_shown(),
            "df": Table(self.df.to_frame(), "Degrees of freedom of the intervals", 1),
            "errors": Table(
                errors, "The random intercept and the errors", significant, index=False
            ),
            "covariance": Table(self.covariance, "Covariance of the parameters", significant),
            "fitted": Table(fitted, "Each measurement used, by its row in the data", significant),
        }

    def _report(self) -> Report:
        return Report(
            "Mixed model with a random intercept and AR(1) errors, by maximum likelihood",
            [
                f"{len(self.fitted):,} measurements of {self.subjects:,} subjects. "
                f"AIC {number(self.aic, 1)}, with {self.parameters} parameters: "
                f"{len(self.coefficients)} for the mean and {ERROR_PARAMETERS} for the errors.",
                self._coefficients_shown(),
                f"Subject variance {number(self.subject_variance)}; AR(1) variance "
                f"{number(self.ar1_variance)} and correlation {number(self.ar1_correlation)}.",
            ],
            self.notes,
        )


@one_thread()
def fit_mixed(
    frame: pd.DataFrame,
    subject: Subject,
    time: Hashable,
    value: Hashable,
    mean: Formula | Callable[..., Any],
    *,
    start: Mapping[str, Any] | None = None,
    cluster: Cluster = None,
    level: float = 0.95,
) -> MixedResult:
    """Fit ``value = mean + random intercept + AR(1) error`` by maximum likelihood.

    Parameters
    ----------
    frame
        One row for each measurement. Series may have gaps and uneven times.
    subject
        The column that names individuals, or a list of columns that do so together.
    time
        A numeric column. Errors d apart have correlation ``ar1_correlation ** d``.
    value
        The column of measurements. A row where it is missing is a gap.
    mean
        A formula such as ``"0 + drug + drug:hour"``, or a function ``mean(data, **parameters)``
        that returns a number for each row of ``data``.
    start
        For a function, each parameter's starting value: a number, a list (which the function
        receives as an array), or a dict by level (received as a Series).
    cluster
        A column, or a list of columns, that marks subjects which belong together, such as one
        patient's series under several drugs. It changes only the errors and intervals. By default
        it is found as in `fit`. False takes the subjects as independent, as the paper does.
    level
        The coverage of the intervals.

    Returns
    -------
    MixedResult
        The coefficients, the variances and AIC.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> rows = datasets.load("depression").melt(["patient", "drug", "length", "treatment"])
    >>> rows["month"] = rows.variable.str[5:].astype(int)
    >>> def recovery(data, first, last, rate):
    ...     return last + (first - last) * np.exp(-rate * data.month)
    >>> start = {"first": 20, "last": 10, "rate": 0.5}
    >>> fit = fit_mixed(rows, "patient", "month", "value", recovery, start=start)
    >>> fit.coefficients.estimate.round(1).to_dict()
    {'first': 23.3, 'last': 11.9, 'rate': 0.4}
    """
    require_frame(frame)
    level = arguments.level(level)
    time, value = find_column(frame, time, "time"), find_column(frame, value, "value")
    keys = subject_columns(frame, subject)
    data, order, schedule, notes = _arrange(frame, keys, time, value)
    ordered = data.iloc[order]
    if callable(mean):
        model = mean_functions.from_function(ordered, mean, start)
    elif start is None:
        model = mean_functions.from_formula(ordered, mean)
    else:
        raise InputError("start is for a mean function; a formula needs no starting values.")
    if len(data) <= len(model.names) + ERROR_PARAMETERS:
        raise InputError(
            f"{len(data)} measurements are too few for {len(model.names) + ERROR_PARAMETERS} "
            "parameters. Use a simpler mean."
        )
    y = numeric_column(data, value)[order]
    clusters = clusters_of(ordered, keys, y, schedule, mean, cluster)
    best = maximise(y, model, schedule)
    if not best.converged:
        notes.append(
            "The fit did not converge. Try other starting values or a simpler mean, and check "
            "that the values vary about the mean within subjects."
        )
        warnings.warn(notes[-1], ConvergenceWarning, stacklevel=3)
    coefficients, df, covariance, how = coefficient_table(y, model, schedule, best, clusters, level)
    return MixedResult(
        coefficients=coefficients,
        df=df,
        covariance=covariance,
        subject_variance=best.ratio * best.variance,
        ar1_variance=best.variance,
        ar1_correlation=best.phi ** (1 / schedule.unit),
        log_likelihood=-best.deviance / 2,
        fitted=pd.Series(model.values(best.coefficients)[np.argsort(order)], data.index),
        subjects=int(schedule.is_first.sum()),
        converged=best.converged,
        notes=announce([*notes, *_cautions(best, schedule), *how]),
        _data=data,
        _time=time,
        _value=value,
        _level=level,
    )


def _arrange(
    frame: pd.DataFrame, keys: list[Hashable], time: Hashable, value: Hashable
) -> tuple[pd.DataFrame, np.ndarray, Schedule, list[str]]:
    """The rows that have a value, the order that sorts them, their schedule, and notes."""
    notes = list(notes_of(frame))
    seen = ~np.isnan(numeric_column(frame, value))
    if not seen.all():
        notes.append(f"{value!r} is missing in {(~seen).sum():,} of the rows; they count as gaps.")
    data = frame[seen]
    for column in (time, value):
        if (bad := ~np.isfinite(numeric_column(data, column))).any():
            raise InputError(
                f"{column!r} is not a finite number in row {listing(data.index[bad])}. "
                "Correct those rows, or leave them out."
            )
    who, subjects = identify(data, keys)
    when = numeric_column(data, time)
    order = np.lexsort([when, who])
    schedule = Schedule(who[order], when[order])
    if not schedule.gaps.size:
        raise InputError("No subject is measured twice. Is subject the column that names them?")
    if not schedule.gaps.all():
        row = order[~schedule.is_first][schedule.gaps.argmin()]
        same = (who == who[row]) & (when == when[row])
        refuse_repeats(data.index[same], subjects[who[row]], f"{when[row]:g}")
    return data, order, schedule, notes


def _cautions(best: Maximum, schedule: Schedule) -> list[str]:
    if np.bincount(schedule.subject).max() == 2 and np.ptp(schedule.gaps) == 0:
        return ["With two measurements a subject, the intercept and AR(1) cannot be told apart."]
    cautions = []
    if best.ratio < 1e-6:
        cautions.append("The subject variance is estimated at zero, its boundary.")
    if best.phi < 1e-6 and not schedule.is_discrete:
        cautions.append(
            "The AR(1) correlation is at zero. It can be negative only if time moves in steps of 1."
        )
    return cautions
