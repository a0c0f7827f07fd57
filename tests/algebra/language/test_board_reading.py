"""The board's language: its spellings, its questions, and where its messages point."""

import pytest

from cohortnb import algebra
from cohortnb.algebra.board.gallery import LANGUAGE

DECLARED = "let X: n x p\nlet y: n\nlet beta: p\nlet A, B: n x n\n"


def steps(text):
    return algebra.derive(DECLARED + text).steps


def statuses(text):
    return [(step.line, step.status) for step in algebra.derive(text).steps]


@pytest.mark.parametrize(
    "spelling",
    [
        "(X'X)^-1 X'y",
        "inv(X.T @ X) * X.T * y",
        "(XᵀX)⁻¹Xᵀy",
        "(X^TX)^{-1}X^Ty",
        "(X^t X)^(-1) X^t y",
        "(X’X)^−1 · X’ · y",
        "(𝐗′𝐗)⁻¹𝐗′𝐲",
        "（Ｘ＇Ｘ）＾－１\u00a0Ｘ＇ｙ",
        r"\left(\mathbf{X}^\top\mathbf{X}\right)^{-1}\mathbf{X}^{\mathrm T}\mathbf{y}",
        r"\big[{\bf X}^{\prime} {\bf X}\big]^{-1}\,\bm X^\intercal y",
        r"\mathbf{(X'X)^{-1}X'y}",
        r"\underbrace{(X'X)^{-1}X'}_{\text{the weights}} y \label{eq:ols}",
    ],
)
def test_ways_to_write_least_squares(spelling):
    (step,) = steps(f"{spelling} = (X'X)^-1 X'y")
    assert step.verdict.sides[0] == step.verdict.sides[1]


@pytest.mark.parametrize(
    "text",
    [
        "AB' = A (B')",
        "2AB^2 = 2 A (B B)",
        "Xβ = X beta",
        "\\hat{\\boldsymbol\\beta}_{1} := beta\nbeta_hat_1 + β̂₁ = 2 β",
        "A B ⊗ B A + A ⊗ B = ((A B) ⊗ (B A)) + (A ⊗ B)",
        "A y'y B = (y'y) (A B)",
        "y y'/(y'y) y = y",
        "r/(1 + nr) y = (r / (1 + n*r)) y",
        "n (n - 1) y = n^2 y - n y",
        "‖y‖² = ||y||^2 = y'y",
        "|A| |B| = \\det A \\det B",
        "A^{-T} = (A^-1)'",
        "[X, y]'[X, y] = [X'X, X'y; y'X, y'y] = [[X'X, X'y], [y'X, y'y]]",
        "\\begin{pmatrix} A & 0 \\\\\n0 & I \\end{pmatrix} [y; beta] = [A y; beta]",
        "vec(A X) = (I ⊗ A) vec(X)",
        "(I ⊗ A)(B ⊗ I) = B ⊗ A",
        "1'y = y'1_n = \\sum_{j=1}^{n} e_{j}'y",
        "diag(y) 1 = y",
        "1 A + 2 B = A + 2B",
        "1 1'y = 1_n (y'1)",
        "let y^{(1)}, y^*, y^A: n\n(y^{(1)} + y^*)'y^A = y^A'y^* + y^A'y^{(1)}",
        "let Z_1: 2n × np\ntr(Z_1'Z1) = tr(Z₁ Z_{1}')",
        "D_n^- = U_n F_n' = \\mathbf{D}^{-}_{n}",
        "A %*% B = A B % as in R",
        "\\frac12 \\lambda y = \\lambda y/2",
        "σ²_u A = σ_u² A",
        "y'A y / y'y = (y'A y)/(y'y)",
        "1/2 σ^2 y = (σ^2/2) y",
        "[1, y]'[1, y] = [n, 1'y; y'1, y'y]",
        "[X'A y; X'y] = [X'A; X'] y",
        "e_i'(I - A)e_i = 1 - e_i'A e_i",
        "||y||_2^2 = tr[y y']",
        "(n_1 + n_2) y = n_1 y + n_2 y",
        "A'' = A \\quad \\text{transposing twice}",
        "(A + B)^2 = A^2 + A B\n# and the rest\n+ B A + B^2",
        "A - B - B = A - B\n    - B = A - 2B",
        "A + B = B +\n    A",
        "A = A\n-A - B\n= -(A + B)",
        "(A + B)^2\n  = A A + A B\n    + B A + B B",
        "$$(A + B)' &= A' + B' \\\\ &= B' + A' & \\text{(sums commute)} .$$",
    ],
)
def test_it_is_read_as_a_lecturer_means_it(text):
    assert {step.status for step in steps(text)} == {"proved"}


@pytest.mark.parametrize(
    ("line", "place", "message"),
    [
        ("A Q = A", "Q", "not declared"),
        ("y = y_1", "y_1", "not declared"),
        ("z'y = y'z", "z", "not declared"),
        ("I - J/n = A", "J", "1_n 1_n'"),
        ("X X = A", "X X", "n × p"),
        ("A = X", "X", "shapes differ"),
        ("A + = B", "=", "missing"),
        ("A = (A + B", "(", "not closed"),
        ("A = B)", ")", "out of place"),
        ("A \\oops B = A", "\\oops", "not part of the notation"),
        ("tr(I) = n", "I", "Write it as in I_n"),
        ("y/2n = y", "n", "two ways"),
        ("[A B] = A", "[A B]", "side by side"),
        ("tr(A)^-1 = 1", "tr(A)^-1", "inside the tr"),
        ("E[y y'] = E[y] E[y]'", "E", "Expectations"),
        ("E(y) = y", "E(y)", "Expectations"),
        ("\\mathbb{E} y = y", "\\mathbb{E}", "Expectations"),
        ("log|A B| = log|A| + log|B|", "log", "Only sums"),
        ("ln(a + b) y = y", "ln", "Only sums"),
        ("t(A) = A'", "t", "transpose or a product"),
        ("[A 0; 0 A] = 0", "[A 0; 0 A]", "side by side"),
        ("[A -B][A -B]' = A A' + B B'", "[A -B]", "side by side"),
        ("A = A (idempotent)", "idempotent", "before words"),
        ("so A = A", "so", "before words"),
        ("A = A   (3.1)", "(3.1)", "label"),
        ("(a) A = A", "(a)", "label"),
        ("A^-1/2 = A", "A^-1", "root or a half"),
        ("y'y / 2 σ^2 = 1", "σ^2", "two ways"),
        ("\\sum_{k=1}^n w_{ijk} y = y", "w_{ijk}", "same in every term"),
        ("let Z: n*p", "n*p", "n x p"),
        ("tr A B = 1", "tr", "brackets"),
        ("A^t = A", "A^t", "transpose or a power"),
        ("A^{1/2} = A", "A^{1/2}", "root"),
        ("A^+ = A", "+", "generalised inverse"),
        ("tr(A) <= n", "tr(A) <= n", "Only equalities"),
        ("A = B, B = A", "B = A", "line of its own"),
        ("\\sum_{j=1}^n w_j y = y", "w_j", "same in every term"),
        ("u := [y; 0]", "u := [y; 0]", "size"),
        ("let A: m x m", "A", "line 4"),
        ("let n: p", "n", "something else"),
        ("let S: n x n positive definite", "positive", "not a property"),
        ("let S: n x p symmetric", "symmetric", "square"),
        ("__import__('os').system('true') = 1", "__import__", ""),
    ],
)
def test_a_message_points_at_the_place_and_the_next_line_is_checked(line, place, message):
    fault, after = steps(f"{line}\nA B = B A")
    first, last = fault.columns
    assert (fault.line, fault.status, after.status) == (5, "unread", "false")
    assert message in fault.message and (line[first - 1 : last] == place or not message)


def test_every_example_in_the_help_can_be_typed():
    examples = list(LANGUAGE)
    assert algebra.derive("\n".join(examples)).for_all_sizes
    for example in (x for x in examples[2:] if not x.startswith("=")):
        board = algebra.derive("\n".join([*examples[:2], example]))
        assert {step.status for step in board.steps} <= {"proved"} and not board.warnings


def test_a_name_whose_line_was_not_read_does_not_become_a_number():
    assert statuses("let x, y n\nx y = y x") == [(1, "unread"), (2, "unread")]
    assert statuses("r := (\nr s = s r") == [(1, "unread"), (2, "unread")]


def test_nothing_is_called_false_below_an_assumption_that_was_not_read():
    found = steps("assume A B = B A)\nA B = B A\nA = A")
    assert [step.status for step in found] == ["unread", "unread", "proved"]


def test_a_chain_goes_on_past_a_link_that_was_not_read():
    found = steps("A + B\n= B + A\n= (\n= A + B")
    assert [step.status for step in found] == ["proved", "unread", "proved"]
    assert [step.status for step in steps("A + B\nQ\n= A + B")] == ["unread", "unread"]


def test_each_equality_of_a_line_is_a_step():
    assert statuses("let y: n\ny = 2 y = y + y") == [(2, "false"), (2, "proved")]


def test_i_is_the_identity_unless_it_is_used_as_a_size():
    assert statuses("N_a I = N_a") == [(1, "proved")]
    assert statuses("N_a I = N_a\n1_I'1_I = I") == [(1, "false"), (2, "proved")]
    assert statuses("X_P'X_P = I I_J") == [(1, "proved")]
    assert statuses("X_A'X_A = J I_I\n\nlet P: n x n\nI - P = -(P - I)") == [
        (1, "proved"),
        (4, "proved"),
    ]


def test_a_declared_name_hides_a_built_in_one():
    assert statuses("let N, E: K x K\nN E = E N") == [(2, "false")]
    assert statuses("let X: N x K\ntr(X (X'X)^-1 X') = K\ntr(I_N) = N") == [
        (2, "proved"),
        (3, "proved"),
    ]
    assert statuses("let c: K\nX_C c = X_C (c + 0 n_K)") == [(2, "proved")]


def test_a_blank_line_ends_a_derivation_only_before_a_name_is_declared_again():
    assert statuses("let y: n\n\nlet z: n\n\ny z' = z y'") == [(5, "false")]
    assert statuses("let y: n\nassume y = 0\n\nlet y: n\ny = 0") == [(5, "false")]
    assert statuses("let y: n\nz := y\n\nz := 2 y\nz = y") == [(4, "unread"), (5, "proved")]
    assert statuses("let y: n\n---\ny z = z y") == [(3, "proved")]


@pytest.mark.parametrize("ending", ["\r\n", "\r", "  \t\n"])
def test_line_endings_and_a_byte_order_mark_change_nothing(ending):
    text = DECLARED + "\nA B = B A\n"
    assert statuses("\ufeff" + text.replace("\n", ending)) == [(6, "false")]


def test_a_line_is_typeset_in_the_order_typed_with_the_sizes_found():
    (step,) = steps("tr(I - A) = 2(n + 1) - (n + 2) - tr(A)")
    shown = step.verdict.latex.replace(" ", "").replace("{}", "")
    assert shown.startswith(r"\operatorname{tr}(\mathbf{I}_{n}-\mathbf{A})=2({n}+1)-({n}+2)-")


def test_derive_reads_what_check_reads_and_what_the_ledger_typesets():
    for entry in algebra.equations("(A.14)", "(A.21)", "(A.24)", "(4.5)"):
        for text in (entry.verdict.statement, entry.verdict.latex):
            assert {step.status for step in algebra.derive(text).steps} == {entry.status}, text


def test_a_definition_does_not_hide_a_family_from_its_sum():
    assert statuses("let x_i: p\nS := x_i x_i'\n\\sum_{i=1}^n S = n S") == [(3, "unread")]


def test_a_name_that_has_lapsed_does_not_change_its_meaning():
    assert statuses("let X: n x p\nlet y: n\n\nlet y: m\n\nrank(X) = p") == [(6, "unread")]


def test_what_a_declaration_makes_ambiguous_is_asked_about():
    assert statuses("let e: n\n3e-2e = e") == [(2, "unread")]
    assert statuses("let B: N x N\nlet y: T\n|B ⊗ I_T| = |B|^T\n|B|**T = |B| ** T") == [
        (3, "unread"),
        (4, "proved"),
    ]


def test_a_number_in_an_assumption_cannot_become_a_matrix():
    assert statuses("assume rho > 0\nlet ρ: n\n") == [(2, "unread")]


@pytest.mark.parametrize("inverse", ["D_a^-", "D_a^+"])
def test_a_chain_can_open_with_a_generalised_inverse_before_its_matrix(inverse):
    assert algebra.derive(f"{inverse} D_a\n= {inverse} F_a (E - N_a)").for_all_sizes


def test_a_generalised_inverse_without_its_size_is_asked_for_one():
    (step,) = algebra.derive("D_a D^- = E").steps
    assert step.status == "unread" and "needs its size" in step.message
