"""The exercises of the chapter on your own data."""

from cohortnb.exercises.exercise import Exercise, close

EXERCISES = {
    "thousands-or-decimals": Exercise(
        lambda answer: close(answer, 12_345 + 8_701 + 23_456, 0.5),
        "The option decimal= names the decimal mark. If the point marks thousands, which is that?",
        near_miss=44.502,
    ),
    "three-kinds-of-blank": Exercise(
        lambda answer: close(answer, (14 + 0 + 22 + 0) / 4, 0.01),
        "Four districts have a known count. You need both zero= and missing=.",
        near_miss=18,
    ),
    "centre-of-a-cohort": Exercise(
        lambda answer: close(answer, (1995 + 2005) / 2 - (40 + 50) / 2, 0.01),
        "A label includes the whole of its last year, so both classes are ten years wide.",
        near_miss=1954.5,
    ),
}
