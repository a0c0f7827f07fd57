"""The derivations that the chapters on the algebra of cohort tables ask for."""

from cohortnb.exercises.derivation_exercises import Chain
from cohortnb.exercises.exercise import Exercise, Mistake

_REPAIR = "(E - (D_J^- ⊗ E_I)(D_J ⊗ E_I)) vec(B)"


EXERCISES: dict[str, Exercise] = {
    "ages-meet-periods": Chain(
        "",
        "X_A'X_P",
        "1_J' ⊗ 1_I",
        2,
        "Neither rule applies until both matrices are written as Kronecker products.",
        [
            Mistake(
                "X_A'X_P = (E_I ⊗ 1_J')(E_J ⊗ 1_I)",
                "Transposing reverses an ordinary product, but not a Kronecker product.",
            ),
            Mistake(
                "X_A'X_P = (E_I ⊗ 1_J)'(E_J ⊗ 1_I)",
                "Check your formula for X_A. Is its identity repeated, or stretched?",
            ),
        ],
    ),
    "any-level-solves-it": Chain(
        "let δ: a - 1",
        "D_a (D_a^- δ + α 1_a)",
        "δ",
        2,
        "Multiply out first. The chapter has dealt with one term; what does D do to the other?",
        [
            Mistake(
                "D_a 1_a = 1_{a-1}\nD_a (D_a^- δ + α 1_a) = δ + α 1_{a-1}",
                "D does more than shorten a vector. What are the differences of a constant?",
            ),
            Mistake(
                "D_a D_a^- = E - 1_{a-1} e_{a-1}'\nD_a D_a^- δ = δ - 1_{a-1} e_{a-1}'δ",
                "A constant is lost when D comes first. Here it comes last.",
            ),
        ],
    ),
    "repair-for-age": Chain(
        "let B: I x J",
        _REPAIR,
        "X_A B e_{J,J}",
        3,
        "Follow the chain for period. In which factor do the differences stand now?",
        [
            Mistake(
                f"{_REPAIR} = (E_J ⊗ 1_I e_{{I,I}}') vec(B)",
                "That copies an age down each column, which is the repair for period.",
            ),
            Mistake(
                f"{_REPAIR} = (e_{{J,J}} 1_J' ⊗ E_I) vec(B)",
                "You have (A.24) transposed: it must pick first, and then copy.",
            ),
            Mistake(
                f"{_REPAIR} = ((E_J - D_J^- D_J) ⊗ (E_I - E_I)) vec(B)",
                "Kronecker products multiply factor by factor, but they do not subtract so.",
            ),
        ],
    ),
    "tilt-of-the-chord": Chain(
        "let β: m",
        "1_{m-1}'D_m (β + s n_m^*)",
        "1_{m-1}'D_m β - (m - 1) s",
        2,
        "What are the differences of a straight line, and how many of them are there?",
        [
            Mistake(
                "D_m n_m^* = 1_{m-1}\n1_{m-1}'D_m (β + s n_m^*) = 1_{m-1}'(D_m β + s 1_{m-1})",
                "Mind the sign: D takes each element minus the next.",
            ),
            Mistake(
                "1_{m-1}'D_m (β + s n_m^*) = 1_{m-1}'D_m β - m s",
                "There are fewer differences than classes.",
            ),
        ],
    ),
}
