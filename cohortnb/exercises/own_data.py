"""The exercises of the chapter on your own data."""

from typing import Any

import numpy as np

from cohortnb.exercises.algorithm_exercises import Algorithm
from cohortnb.exercises.exercise import Exercise, Mistake, close


def _year(wrong: float, told: str) -> Mistake:
    """Three figures do not tell one year from the next."""
    return Mistake(wrong, told, lambda answer: close(answer, wrong, 0.01))


def _classes(values: Any, width: int) -> np.ndarray:
    """A row for each whole class."""
    return np.reshape(values[: len(values) // width * width], (-1, width))


def _class_rates(events: Any, exposure: Any, width: int) -> np.ndarray:
    return _classes(events, width).sum(axis=1) / _classes(exposure, width).sum(axis=1)


def _with_short_class(events: Any, exposure: Any, width: int) -> np.ndarray:
    starts = np.arange(0, len(events), width)
    return np.add.reduceat(events, starts) / np.add.reduceat(exposure, starts)


def _from_the_end(events: Any, exposure: Any, width: int) -> np.ndarray:
    return _class_rates(events[::-1], exposure[::-1], width)[::-1]


def _years() -> list[tuple[Any, ...]]:
    events = np.array([3, 9, 4, 0, 12, 7, 5, 8, 15, 2, 6])
    exposure = np.array([100, 400, 250, 50, 300, 350, 120, 200, 500, 80, 150.0])
    return [(events[:n], exposure[:n], width) for n, width in [(4, 2), (5, 2), (11, 3), (10, 5)]]


EXERCISES: dict[str, Exercise] = {
    "thousands-or-decimals": Exercise(
        lambda answer: close(answer, 12_345 + 8_701 + 23_456, 0.5),
        "The reader's question names the option that settles it.",
        [Mistake(44.502, "You have read the point as a decimal mark, but these are counts.")],
    ),
    "three-kinds-of-blank": Exercise(
        lambda answer: close(answer, (14 + 0 + 22 + 0) / 4, 0.01),
        "Decide for each kind of blank whether it is a known count.",
        [
            Mistake(36 / 2, "You have left out the districts whose count is known to be zero."),
            Mistake(36 / 5, "You have taken a count that nobody told us for a zero."),
            Mistake(36 / 6, "You have taken every blank for a zero, whatever its meaning."),
            Mistake(1035 / 5, "The code for a missing report has gone into your mean as a count."),
            Mistake(1035 / 3, "That is the file read with no options, but it has a legend."),
        ],
    ),
    "centre-of-a-cohort": Exercise(
        lambda answer: close(answer, (1995 + 2005) / 2 - (40 + 50) / 2, 0.01),
        "Where does each class begin and end, as instants?",
        [
            _year(1999.5 - 45, "The period includes the whole of its last year."),
            _year(2000 - 44.5, "People are in their forties until the day that they turn fifty."),
            _year(2000 - 40, "You have taken the start of the age class for its midpoint."),
            _year(1995 - 45, "You have taken the start of the period for its midpoint."),
        ],
    ),
    "rates-of-classes": Algorithm(
        _class_rates,
        _years,
        "A class is one large cell. What are its events, and what is its exposure?",
        [
            Mistake(
                lambda events, exposure, width: _classes(events / exposure, width).mean(axis=1),
                "A plain mean of the yearly rates gives a year with few people as much say as a "
                "year with many.",
            ),
            Mistake(
                lambda events, exposure, width: _classes(events / exposure, width).sum(axis=1),
                "You have added up the yearly rates, so a wider class would seem more dangerous.",
            ),
            Mistake(_with_short_class, "The years left over have become a narrower class."),
            Mistake(_from_the_end, "You have left out the first years, and not the last."),
        ],
    ),
}
