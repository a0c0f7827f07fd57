"""The exercises of the chapter on your own data."""

from cohortnb.exercises.exercise import Exercise, Mistake, close

EXERCISES = {
    "thousands-or-decimals": Exercise(
        lambda answer: close(answer, 12_345 + 8_701 + 23_456, 0.5),
        "The reader's question names the option that settles it.",
        [Mistake(44.502, "You have read the point as a decimal mark, but these are counts.")],
    ),
    "three-kinds-of-blank": Exercise(
        lambda answer: close(answer, (14 + 0 + 22 + 0) / 4, 0.01),
        "Decide for each kind of blank whether it is a known count.",
        [Mistake(18.0, "You have left out the districts whose count is known to be zero.")],
    ),
    "centre-of-a-cohort": Exercise(
        lambda answer: close(answer, (1995 + 2005) / 2 - (40 + 50) / 2, 0.01),
        "Where does each class begin and end, as instants?",
        [
            Mistake(
                1954.5,
                "A label includes the whole of its last year.",
                lambda answer: close(answer, 1954.5, 0.01),
            )
        ],
    ),
}
