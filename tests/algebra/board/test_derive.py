"""What a verdict rests on, what is checked again, and what is shown."""

import pickle
import re

import pytest
import sympy

from cohortnb import InputError, algebra
from cohortnb.algebra.board.gallery import GALLERY
from cohortnb.algebra.provers.noncommutative import proof

SQUARES = "let A, B: n x n\n"


def statuses(text):
    return [(step.line, step.status) for step in algebra.derive(text).steps]


def last(text):
    return algebra.derive(text).steps[-1]


def test_a_proof_names_its_inverses_and_only_the_assumptions_that_it_used():
    text = "let X: n x p\nlet C: p x n\nassume C X = I\nassume C 1_n = 0\nC X (X'X)^-1 = (X'X)^-1"
    verdict = last(text).verdict
    assert (
        verdict.conditions == ("X'X is invertible", "C X = I") and "C 1_n = 0" in verdict.notes[0]
    )
    assert verdict.summary == (
        "Proved for all sizes with n ≥ 1, p ≥ 1, if C X = I, and X'X is invertible."
    )


def test_an_inverse_that_only_a_theorem_needs_is_a_condition_too():
    text = "let A: p x p invertible\nlet B: p x q\nlet D: q x q\n"
    step = last(text + "rank([A, B; 0, D]) = rank(A) + rank(D)")
    assert step.status == "proved" and step.verdict.conditions == ("A is invertible",)


def test_an_inverse_alone_on_one_side_is_shown_to_exist():
    verdict = last("let P: n x n idempotent\n(I + P)^-1 = I - P/2").verdict
    assert (
        verdict.conditions == ("P is idempotent",) and "I_n + P is invertible" in verdict.notes[0]
    )


def test_a_denominator_is_a_condition_even_where_it_cancels():
    assert "r ≠ 0" in last("let y: n\n(r/r) y = y").message
    assert algebra.check("a/a == 1").range == "a ≠ 0"
    assert last("let y: n\na^n a^-n y = y").status == "grid"
    assert "x'x ≠ 0" in last("let x: n\nP := x x'/(x'x)\nP x = x").message


@pytest.mark.parametrize(
    ("text", "forced"),
    [("E(a,b)*E(b,a) == E(a)", "a = b"), ("E(a,b)*E(b,c)*E(c,a) == E(a)", "a = b and a = c")],
)
def test_sizes_that_the_shapes_force_are_called_equal(text, forced):
    verdict = algebra.check(text)
    assert verdict.range.startswith("a = b") and forced in verdict.notes[0]


def test_a_counterexample_satisfies_the_assumptions_and_marks_what_differs():
    text = (
        "let A: m x n\nlet G: n x m\nlet P: m x m symmetric idempotent\nassume A G A = A, P A = A\n"
    )
    verdict = last(text + "P = A G").verdict
    A, G, P = map(verdict.instance.get, "AGP")
    assert (A * G * A, P * A, P * P, P.T) == (A, A, P, P) and verdict.matrices == (P, A * G)
    assert set(verdict.differences) == {(r + 1, c + 1) for r, c in (P - A * G).todok()} != set()


def test_a_counterexample_keeps_to_the_sizes_that_other_assumptions_allow():
    narrow = "let X: n x p\nlet C: p x n\nlet A: n x p\nassume C X = I\nassume rank(A) = n\n"
    assert last(narrow + "n = p").status == "grid"
    assert last("let X: n x p\nlet C: p x n\nassume C X = I\nn = p").verdict.counterexample == {
        "n": 2,
        "p": 1,
    }


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("let A: a x a\nA N_a^40 A^-1 = 0", {"a": 41}),
        ("rank(N_a^12) = 0", {"a": 13}),
        ("let A: n x n\nassume A^3 = 0\nA^2 = 0", {"n": 3}),
        (SQUARES + "(A B - B A)^2 A = A (A B - B A)^2", {"n": 3}),  # Hall's identity
    ],
)
def test_failures_that_need_larger_matrices(text, sizes):
    assert last(text).verdict.counterexample == sizes


@pytest.mark.parametrize(
    "assumed", ["A B - B A = I", "tr(A'A) = -1", "A invertible\nassume A A = 0", "n < 1"]
)
def test_assumptions_that_nothing_satisfies_are_reported_and_prove_nothing(assumed):
    board = algebra.derive(f"{SQUARES}assume {assumed}\nA = B")
    assert [step.status for step in board.steps] == ["unread"] and not board
    assert list(board.warnings) == [board.steps[0].line - 1] and "satisfy" in board.summary


def test_an_inverse_that_cannot_exist_proves_nothing():
    assert last("let x: n\nassume n >= 2\n(x x')^-1 x x' = I").status == "unread"
    assert last("let y: n\ny / (n - n) = y").status == "unread"
    assert last("(X'X)^-1 X'X = E_{2I + 2J}").status == "unread"


def test_an_empty_block_does_not_make_one_equal_to_zero():
    step = last("let y: n\nassume [O(a - 1), 0; 0, 1] = E_a\ny = 2 y")
    assert step.status == "false"
    assert last("let y: a\nassume [O(a - 1), 0; 0, 1] = E_a\ny = 2 y").status == "false"


def test_a_number_that_may_be_zero_is_not_divided_by():
    assert last(SQUARES + "assume r A = r B\nA = B").status == "false"
    assert last(SQUARES + "assume r A = r B, r > 0\nA = B").status == "proved"


def test_a_definition_assumes_nothing():
    hat = "let X: n x p\nH := X (X'X)^-1 X'\n"
    assert last(hat + "rank(X) = p").status == "false"
    assert last(hat + "assume X'X invertible\nrank(X) = p").status == "proved"


def test_what_is_undecided_says_how_far_it_was_tried():
    step = last("let A: n x n\nassume A A = 0\ntr(A) = 0")
    assert step.status == "grid" and re.search(r"\d+ random cases with n = 1…\d", step.message)


def test_fixed_sizes_are_not_called_all_sizes():
    board = algebra.derive("let A, B: 2 x 3\n(A + B)' = A' + B'")
    assert board.holds and not board.for_all_sizes and "exact at fixed sizes" in board.summary


def test_a_search_that_is_cut_short_is_never_a_proof(monkeypatch):
    monkeypatch.setattr(proof, "MAX_WORD_STEPS", 30)
    step = last(GALLERY["Woodbury"])
    assert step.status == "grid" and "allowance" in step.verdict.notes[0]


def test_the_rank_of_the_design_needs_its_nine_identities(monkeypatch):
    claim = "assume I >= 2, J >= 2\nrank(X) = 2(I + J) - 4"
    assert last(claim).status == "proved"
    assert last(claim.replace(", J >= 2", "")).verdict.counterexample["J"] == 1
    monkeypatch.setattr(proof.design_rank, "is_proved", lambda: False)
    assert last(claim).status == "grid"


def test_a_wrong_guess_about_patterns_is_not_trusted():
    assert last("let A: a x a invertible\nA^-1 A N_a^9 = 0").verdict.counterexample == {"a": 10}


def test_only_what_changed_or_depends_on_it_is_checked_again():
    text = SQUARES + "let y: m\nS := A + B\nS' = A' + B'\nA B = B A\ny'y = tr(y y')\n  = y'y"
    first = algebra.derive(text)
    assert first.checked == (4, 5, 6, 7)
    for old, new, lines in [
        ("A + B\n", "A - B\n", (4,)),
        ("tr(y y')", "2 y'y", (6, 7)),
        ("n x n", "n x n symmetric", (4, 5)),
        ("let y: m\n", "# A remark\n\nlet y: m  # and another\n", ()),
        ("A B = B A", "assume A = I\nA B = B A", (5, 6)),
    ]:
        changed = text.replace(old, new)
        again = algebra.derive(changed, previous=first)
        assert again.checked == lines and repr(again) == repr(algebra.derive(changed))


def test_check_and_derive_give_one_kind_of_verdict():
    for step in algebra.derive(GALLERY["Gauss–Markov"] + "C = L").steps:
        verdict = algebra.check(step.verdict.statement)
        assert isinstance(step.verdict, algebra.Verdict) and repr(verdict) == repr(step.verdict)
        assert len(verdict.plot()) == 2
    with pytest.raises(InputError, match="one equality, and this has 2"):
        algebra.check("let y: n; y = y = y")


def test_check_takes_inverses_as_objects():
    A = algebra.matrix("A", *sympy.symbols("a a"))
    assert algebra.check(A**-2 * A, A.inverse()).for_all_sizes
    assert not algebra.check(A**-1 * A.T, A.T * A**-1)
    assert (algebra.U(3) ** -1).at() == algebra.U(3).at().inv()


def test_a_derivation_pickles():
    board = algebra.derive(GALLERY["Find the slip: a sandwich"])
    assert repr(pickle.loads(pickle.dumps(board))) == repr(board)


@pytest.mark.parametrize(
    ("given", "message"),
    [("\n" * 2_000 + "x", "limit is 2,000"), ("#" * 200_001, "limit is 200,000"), (b"", "is text")],
    ids=["lines", "characters", "bytes"],
)
def test_input_past_a_limit_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        algebra.derive(given)


@pytest.mark.parametrize("line", ["1_", "0_ = 0", "1_'1_n = n", "1__3 = 0"])
def test_a_subscript_that_is_half_typed_is_a_line_not_read(line):
    assert [step.status for step in algebra.derive(line).steps] == ["unread"]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("A + " * 600 + "A = A", "too long"),
        ("(" * 100 + "A" + ")" * 100 + " = A", "nested too deeply"),
        ("A" + "'" * 500 + " = A", "nested too deeply"),
        ("A_0 := A\n" + "".join(f"A_{k + 1} := A_{k} A_{k}\n" for k in range(40)), "written out"),
        ("let C: 5000 x 5000\nC C^-1 = I", "too large"),
    ],
    ids=lambda value: value[:20],
)
def test_work_is_bounded_and_the_next_line_is_still_checked(lines, message):
    *faults, after = algebra.derive(f"{SQUARES}{lines}\nA B = B A").steps
    assert message in faults[0].message and after.status == "false"


AWKWARD = SQUARES + (
    "# <script>x</script> $5 \\input{a} 100%\n"
    "A B = B A  # <b>so</b> & \\bye\n"
    "A = <img src=x> \\href{a}{b}\n"
    "let C_{\\href{a}{b}}: n\n"
    "let y_{a$b}, β̂, Σ_x: n\n"
    "(A ⊗ B)⁻¹ = (A ⊗ B)⁻¹ ⊗\n"
    "y_{a$b}'β̂ = β̂'Σ_x\n"
)


def test_what_was_typed_stays_text_in_html():
    shown = algebra.derive(AWKWARD)._repr_html_()
    assert not re.search("<(script|b|img)", shown) and "&lt;script&gt;" in shown
    formulas = "".join(re.findall(r"\\\((.*?)\\\)", shown))
    assert r"\neq" in formulas and not re.search(r"href|input|bye|\$", formulas)


def test_the_latex_compiles_and_keeps_text_as_text(typeset):
    boards = map(algebra.derive, [AWKWARD, *GALLERY.values()])
    body = "\n\n".join(board.to_latex() for board in boards)
    text, _ = typeset(body, r"\usepackage{amsmath}")
    assert r"\input{a} 100%" in text and "false (3)" in text and "proved (5)" in text


def test_sizes_as_large_as_a_data_sets():
    hat = "let X: 30 x 3\nH := X (X'X)^-1 X'\n"
    assert statuses(hat + "H H = H\nH = I") == [(3, "grid"), (4, "false")]
