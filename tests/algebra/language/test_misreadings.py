"""Lines that could be taken for something else. Each is read as it is meant, or refused."""

import pytest

from cohortnb import InputError, algebra

DECLARED = "let A, B, C: n x n\nlet X: n x p\nlet y: n\nlet β: p\n"


def statuses(text, declared=DECLARED):
    return " ".join(step.status for step in algebra.derive(declared + text).steps)


def display(body, name="align"):
    return f"\\begin{{{name}}}\n{body}\n\\end{{{name}}}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (display("(A B)' = B' A'\nB", "equation"), "false"),
        ("\\[\n(AB)^{-1} = B^{-1}\nA^{-1}\n\\]", "proved"),
        ("$$A B = A % a note\nB$$", "proved"),
        (display("A B C = A B \\\\\nC", "multline*"), "proved"),
        (display(r"A B C &= A B \\ &\quad \times C"), "proved"),
        (display(r"A - B &= A \\[4pt] &\quad - B \\* &= -B + A"), "proved proved"),
        (display(r"A &= A \\ -A &= -A"), "proved proved"),
        (display(r"A(B + C) &= A\left( B \right. \\ &\left. + C \right)"), "proved"),
        (display(r"A + B &= B + A & A B &= B A"), "proved false"),
        (display(r"A &= A \\ &= \oops A \\ &= A"), "proved unread proved"),
        (r"\begin{aligned}[t] A' &= A^T & (A \text{ is real}) \end{aligned}", "proved"),
        (r"\begin{bmatrix*}[r] A \\ [2pt] B \end{bmatrix*} = [A; B]", "proved"),
        (r"(AB)^T = B^TA^T, \qquad A'' = A \quad\text{and}\quad B'' = B", "proved proved proved"),
        (r"A + B = B + A \qquad (2a)", "proved"),
        (r"\[ A + B = B + A (\#eq:sum) \]", "proved"),
        (r"A - {\color{blue} B + C} = A - \textcolor{red}{B + C} = A - B + C", "proved proved"),
        (r"\mathbf{yy}^T = {\bf yy}' = y y'", "proved proved"),
        (r"\det{AB} = \det A \cdot \det B", "proved"),
        (r"\mathbf{11}^T y = (1^T y) 1_n", "proved"),
        (r"\|y\|^2_2 = \lVert y \rVert_{2}^{2} = y'y", "proved proved"),
        (r"\underset{n \times p}{X} \overset{(1)}{=} X", "proved"),
        (r"\underset{n \times p}{" * 30 + "X" + "}" * 30 + "= X", "proved"),
        ("let X_1: n x p\nX'_1X_1 = X^T_1X_{1} = X_1'X_1", "proved proved"),
        (r"\gamma_1z_{i} = z_i \gamma_1", "proved"),
        ("Aᵀ⁻¹ = A⁻¹ᵀ = A⁻ᵀ", "proved proved"),
        ("A\n  = A + B\n  - B\n  = A", "proved proved"),
        ("1.00000000000000001 A = A", "false"),
        ("0.1 + 0.2 = 0.3", "proved"),
        ("c := [1; 0]\nc'c = 1", "grid"),
        ("(a+b)^2 = a^2 + 2*ab + b^2", "proved"),
        ("abc = cba", "proved"),
        ("ad - bc = da - cb", "proved"),
        ("a(b + c) = a b + a c", "proved"),
        ("c (A + B)\n= c (B + A)\n= c A + c B", "proved proved"),
        ("σ^2 (A + B) = σ^2 (B + A)", "proved"),
        ("E N_a = N_a", "proved"),
        ("-A + B = B - A", "proved"),
        ("A ⊕ B = diag(A, B)", "proved"),
        ("b_0 + b_1 (x - m) = b_0 - b_1 (m - x)", "proved"),
        ("p_ij p_kl = p_il p_kj", "false"),
        ("(z_1i - a)^2 = z_1i^2 - 2 a z_1i + a^2", "proved"),
        ("A(B + C) = (A B\n+ A C)", "proved"),
        ("A + B = B +\nA", "proved"),
        ("A'' =\nA' ' =\nA", "proved proved"),
        (r"A^\top{}^{-1} A' = I", "proved"),
        ("A'' = A and AB = BA", "proved false"),
        ("X⊤y = X.' y = X´y", "proved proved"),
        ("let S: n x n \\text{ symmetric}, T: n x n (symmetric)\nS' + T' = S + T", "proved"),
        (r"\sum^n_{j=1} j = n(n + 1)/2", "proved"),
    ],
)
def test_it_is_read_as_it_is_meant(text, expected):
    assert statuses(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (r"\begin{bsmallmatrix} A & B \end{bsmallmatrix} = A B", "bsmallmatrix"),
        (r"\begin{Vmatrix} A \end{Vmatrix} = A", "length"),
        (r"\cancel{A} B = B", r"\cancel"),
        (r"\mathcal{A} = A", r"\mathcal"),
        (r"\mathbb{V}(y) = y", "variances"),
        (r"\operatorname{f}(A) = f A", "no f("),
        (r"\widehat{AB} = A B", "one letter"),
        (r"A \overset{d}{=} A", r"\overset"),
        (r"\epsilon A = \varepsilon A", "one name"),
        (r"B {}^t A = B'A", "on the left"),
        (r"\mathbf{A}^10 = A^{10}", "first digit"),
        (r"\begin{aligned}[A, B] &= [A, B] \end{aligned}", "option"),
        ("\\begin{align}\nA &= A \\\\\n&= B", "do not match"),
        ("A - {B + C} = A - B - C", "braces"),
        (r"A - \underbrace{B + C}_{D} = A - B - C", "braces"),
        ("{AB}^T = B^TA^T", "braces"),
        (r"\underbrace{AB}^T = A B", "braces"),
        (r"\boxed{A + B} C = A + B C", "braces"),
        (r"\begin{pmatrix} A \quad B \end{pmatrix} = A B", "space"),
        ("A + B = B + A    A'' = A", "space"),
        ("A + B = B + A (2a)", "label"),
        (r"A B = B A \quad \text{if } A = B", "condition"),
        (r"\[ A B = B A \\ \text{where } A = I \]", "condition"),
        (r"A B = B A, \qquad A = B", "line of its own"),
        (display(r"A B C &= A B \\ &\quad C"), "may go on"),
        (display(r"A - B &= A - \\ &\quad - B"), "may go on"),
        ("(AB)^{-1} = B^{-1}\nA^{-1}", "may go on"),
        (r"\frac{d}{dx} x^2 = x", "derivative"),
        ("dz/dx = z/x", "derivative"),
        ("f(x + z) = f(x + 0) + f(z + 0)", "function or a number"),
        ("g^{-1}[a + b] = g^{-1}[b + a]", "function or a number"),
        ("A(t) = t A", "function of t"),
        ("E yy' = (E y)(E y)'", "expectation"),
        ("E(u) = 0", "expectation"),
        ("E_n[y y'] = E_n[y] E_n[y]'", "expectation"),
        (r"\sum_{i=1}^n 1 - h_{ii} = n - p", "outside the sum"),
        (r"e_i'A e_j = \delta_{ij}", "whatever i is"),
        (r"1'y/n = \bar y", "nothing to do with y"),
        ("tr(A) = a_{11}", "nothing to do with A"),
        ("(X'X)^g = I", "label or a power"),
        ("(A B)^{(2)} = A B A B", "label or a power"),
        ("A^2^3 = A^8", "power of a power"),
        (r"\boldsymbol{y} = y \mathbf{1}", "one element"),
        (r"2\frac{1}{2} = 1", "factor or not"),
        ("2 x 3 = 6", "number or a sign"),
        (r"\[ a/2 b = a/(2b) \]", "two ways"),
        ("A = 50% A", "percentage"),
        ("2. A + B = B + A", "not part of the notation"),
        ("したがって A = A", "before words"),
        ("let D = n x n", "looks like a shape"),
        (r"A B = A B \quad \text{(by symmetry)} + C", "space"),
        ("\\[ (AB)' = B'A' \\quad \\text{by the rule}\n= A'B' \\]", "space"),
        (r"A' = A \quad \text{(A symmetric)}", "a remark"),
        ("f_1(a + b) + f_2(a + b) = f_2(b + a) + f_1(b + a)", "function or a number"),
        ("- A + B = B + A", "bullet"),
        ("f(-x) = -f(2x)", "function or a number"),
        ("σ²(x + z) = σ²(z + x)", "function or a number"),
        ("y(2) - y(1) = y(1)", "function of 2"),
        ("s_xz = s_x z", "one name or the product"),
        (r"\sum_{i=1}^n xi^2 = n xi^2", "one name or the product"),
        ("(sx*sz)**2 == sx**2*sz**2", "one name or the product"),
        ("(y'y)^2/(y'y)(y'y) = 1", "two ways"),
        ("tr(A B)^2 = tr(A B A B)", "inside the tr"),
        ("(X'X)-1X'X = I", "lost its ^"),
        ("(A B)t = B'A'", "transpose or a product"),
        (r"\mathbf{y} - y = 0", "bold and in light"),
        ("1 1/2 = 3/2", "factor or not"),
    ],
)
def test_it_is_refused_with_its_cause(text, message):
    steps = algebra.derive(DECLARED + text).steps
    assert {step.status for step in steps} == {"unread"} and message in steps[0].message


@pytest.mark.parametrize(
    "premise",
    [
        "Suppose A = A'",
        "asume A = A'",
        "A := B + B'",
        "Let A be symmetric",
        "A is symmetric",
        r"\text{Suppose that $A$ is so.}",
    ],
)
def test_nothing_is_called_false_below_a_premise_in_words(premise):
    assert statuses(f"{premise}\nA' = A\nA'' = A") == "unread unread proved"


def test_a_matrix_whose_declaration_was_refused_does_not_become_the_papers():
    assert statuses("X \\in \\mathbb{R}^{n \\times p}\nrank(X) = p", "") == "unread unread"


def test_a_row_below_two_columns_is_not_chained_to_the_wrong_one():
    found = statuses(display(r"A' &= A' & B' &= B' \\ &= A' & &= B'"))
    assert "false" not in found and found.endswith("unread")


def test_a_step_in_a_display_is_on_the_line_of_its_sign():
    steps = algebra.derive(DECLARED + display("A''\n= A\n= B", "equation")).steps
    assert [(step.line, step.status) for step in steps] == [(7, "proved"), (8, "false")]


def test_a_remark_and_a_label_are_kept_as_the_comment():
    board = algebra.derive(
        DECLARED + r"\underbrace{A}_{\text{the part}} = A \quad \text{(plainly)}"
    )
    assert "the part" in board._repr_html_() and "(plainly)" in board._repr_html_()


@pytest.mark.parametrize(
    "text",
    [
        "F(a) * N(a) * F(a).T == N(a - 1)",
        "N(a)^T * N(a) == N(a)' * N(a)",
        "N(a)**40 == O(a)",
        "e(j, a).T * n(a) == j, 1 <= j <= a",
        "n(a).T * ones(a) == a*(a + 1)/2",
        "N(a)**-1 == N(a).T",
        "U(a)**-1 == E(a) - N(a)",
        "X_A*n(I) - X_P*n(J) + X_C*n(K) == I*ones(I*J)",
        "(I - 1)*(J - 1) == I*J - K",
        "rate*E(a) + rate*N(a) == rate*(E(a) + N(a))",
        "matrix(A, a, a) @ matrix(B, a, a) == matrix(B, a, a) @ matrix(A, a, a)",
        "sum(e(j, a)*e(j, a).T, (j, 1, a)) == E(a)",
        "(a + b)**2 == a**2 + 2*ab + b**2",
        "(n_eff + e_vit)*u_vi == u_vi*e_vit + n_eff*u_vi",
    ],
)
def test_pythons_forms_mean_the_same_everywhere(text):
    status = algebra.check(text).status
    assert statuses(text, "") == statuses(text, "let Q: n x q\n") == status
    assert algebra.check(f"let Q: n x q; {text}").status == status


def test_check_reads_a_display_and_refuses_what_derive_refuses():
    assert algebra.check(display("N_a' N_a &= N_a^\\top\nN_a \\\\ &= N_a' N_a E")).for_all_sizes
    with pytest.raises(InputError, match="function or a number"):
        algebra.check("f(x + y) = f(y + x)")


@pytest.mark.parametrize(
    "declared",
    [
        "let A: m x n, B: n x p",
        "let A: m x n,  let B: n x p",
        "let S: n x n, symmetric, B, C: n x p and A: m x n",
        "let A: m x n, let B: n x p, assume n >= 2, H := A B, M := B'",
    ],
)
def test_commas_part_declarations(declared):
    assert statuses("(A B)' = B'A'", declared + "\n") == "proved"


@pytest.mark.parametrize(
    "text",
    [
        "H = X (X'X)^-1 X'\nH H = H",
        "let H: n x n\nH = X (X'X)^-1 X'\nH H = H",
        "let H: n x n symmetric\nH\n= X (X'X)^-1 X'\nH H = H",
        "b = (X'X)^-1 X'y\nX'(y - X b) = 0",
        "RSS = y'y\n2 RSS = 2 y'y",
        "s = a + b\n2 s = 2 a + 2 b",
    ],
)
def test_a_line_that_looks_like_a_definition_is_told_so_and_nothing_is_called_false(text):
    first, second, other = algebra.derive(f"{DECLARED}{text}\nA B = B A").steps
    assert "looks like a definition" in first.message and ":=" in first.message
    assert (first.status, second.status, other.status) == ("unread", "unread", "false")


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        ("m x = x m", "m and x are read as numbers."),
        ("m x = m", "m and x are read as numbers."),
        ("(a^2)^k = a^(2k)", "k is read as a whole number."),
        ("U_n' A = A U_n", "U_n is the papers"),
        (r"\mathbf{y} = y", "Bold and light type are read alike in y."),
    ],
)
def test_a_reading_that_may_surprise_stands_beside_the_verdict(text, reading):
    board = algebra.derive(DECLARED + text)
    assert reading in board.steps[0].message and reading in board._repr_html_()
