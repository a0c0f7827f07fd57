"""The language in brief, and derivations to start from.

Those whose names say so have one slip, for a class to find.
"""

from textwrap import dedent

LANGUAGE = {  # typed in this order, the examples are one true derivation
    "let X: n x p, y: n": "declare a matrix and a column. The rows below need this one",
    "let A, B: n x n": "declare two matrices of one shape. The rows below need this one too",
    "let P: n x n symmetric idempotent": "declare properties; also orthogonal and invertible",
    "H := X (X'X)^-1 X'": "define a name, with := and not =",
    "assume n >= 2, X'X invertible": "assume, for the lines below",
    "(A + B)' = A' + B'": "claim that two sides are equal. A prime is the transpose",
    "= B' + A'": "go on from the last expression",
    "(A B)^-1 = B^-1 A^-1": "multiply and invert",
    "tr(A B) = tr(B A)": "use a function; also det(A), rank(A), vec(A) and diag(y)",
    "‖y‖² = ||y||^2 = y'y": "write a squared length, with or without special signs",
    "A ⊗ B = kron(A, B)": "write a Kronecker product; likewise A ⊕ B is diag(A, B)",
    "[A, B; 0, A]' = [A', 0; B', A']": "write blocks, with a ; between their rows",
    "λ A = lambda A": "write a number, as any small letter that is not declared",
    "1_n'(I - 1_n 1_n'/n) = 0": "use a column of ones, the identity and zeros",
    "F_a N_a F_a' = N_{a-1}": "use the papers' matrices; also U_a, D_a, X_A, X_P and X_C",
    r"(\mathbf{X}^\top)^\top = \mathbf{X}": "paste LaTeX, also a whole display",
    "# words": "write a comment",
}
_TEXTS = {
    "The hat matrix": """
        let X: n x p
        let y: n
        H := X (X'X)^-1 X'
        M := I - H
        H H = H
        M X = 0
        y'y = y'H y + y'M y
        tr(M) = n - p
        """,
    "Least squares": """
        # No b does better than beta_hat: the last term is a square.
        let X: n x p
        let y: n
        let b: p
        beta_hat := (X'X)^-1 X'y
        r := y - X beta_hat
        X'r = 0
        ‖y - X b‖²
          = ‖r + X (beta_hat - b)‖²
          = r'r + ‖X (beta_hat - b)‖²
        """,
    "Gauss–Markov": """
        # C y is unbiased, and C C' is its variance over σ².
        let X: n x p
        let C: p x n
        assume C X = I
        L := (X'X)^-1 X'
        (C - L) L' = 0
        C C'
          = L L' + (C - L)(C - L)'
          = (X'X)^-1 + (C - L)(C - L)'
        """,
    "Frisch–Waugh": """
        let X_1: n x p
        let X_2: n x q
        let y: n
        let b_1: p
        let b_2: q
        X := [X_1, X_2]
        assume X'X [b_1; b_2] = X'y
        M := I - X_1 (X_1'X_1)^-1 X_1'
        b_1 = (X_1'X_1)^-1 X_1'(y - X_2 b_2)
        b_2 = (X_2'M X_2)^-1 X_2'M y
        """,
    "Woodbury": """
        let A: n x n
        let U: n x k
        let C: k x k
        let V: k x n
        W := C⁻¹ + V A⁻¹ U
        (A + U C V)⁻¹ = A⁻¹ − A⁻¹ U W⁻¹ V A⁻¹
        """,
    "Centring": """
        let y: n
        C := I_n - 1_n 1_n' / n
        C C = C
        rank(C) = n - 1
        y'C y = y'y - (1_n'y)^2 / n
        (I_n + r 1_n 1_n')^-1 = I_n - r/(1 + n r) 1_n 1_n'
        """,
    "The rank of the cohort design": """
        # I ages, J periods and K cohorts.
        assume I >= 2, J >= 2
        X_A 1_I = X_P 1_J = X_C 1_K
        X_A n_I - X_P n_J + X_C n_K = I 1_{IJ}
        rank(X) = 2(I + J) - 4
        """,
    "Mixed-model equations": """
        let X: m x p
        let Z: m x q
        let y: m
        let R: m x m symmetric
        let Sigma: q x q symmetric
        V := Z Sigma Z' + R
        beta_hat := (X'V^-1 X)^-1 X'V^-1 y
        w := V^-1 (y - X beta_hat)
        b_hat := Sigma Z'w
        y - X beta_hat - Z b_hat
          = V w - Z Sigma Z'w
          = R w
        X'R^-1 (X beta_hat + Z b_hat) = X'R^-1 y
        Z'R^-1 (X beta_hat + Z b_hat) + Sigma^-1 b_hat = Z'R^-1 y
        """,
    "Pasted LaTeX": r"""
        let X: n x p
        \mathbf{H} := \mathbf{X}(\mathbf{X}^\top \mathbf{X})^{-1}\mathbf{X}^\top
        \begin{align*}
        \operatorname{tr}(\mathbf{H})
        &= \operatorname{tr}\left((X^\top X)^{-1} X^\top X\right) \\
        &= \operatorname{tr}(\mathbf{I}_p) \\
        &= p
        \end{align*}
        """,
    "Find the slip: a square": """
        let X: n x p
        let y: n
        let b: p
        (y - X b)'(y - X b)
          = y'y - y'X b - b'X'y + b'X'X b
          = y'y - 2 b'X'y + b'X'X b
          = y'y - b'(X'y - X'X b)
        """,
    "Find the slip: a sandwich": """
        # The variance of least squares, when y has the variance V.
        let X: n x p
        let V: n x n symmetric
        L := (X'X)^-1 X'
        L V L'
          = (X'X)^-1 X'V X (X'X)^-1
          = X'V X (X'X)^-2
          = (X'V X) ((X'X)(X'X))^-1
        """,
    "Find the slip: ridge": """
        let X: n x p
        let y: n
        S := X'X
        (S + lambda I)^-1 X'y
          = (S + lambda I)^-1 S S^-1 X'y
          = (I + lambda S)^-1 S^-1 X'y
        """,
}
GALLERY = {name: dedent(text).strip("\n") + "\n" for name, text in _TEXTS.items()}
