"""Random formulas as trees, and as people write them. Nothing here comes from the package.

A tree is a name, a number, or a tuple of an operation and its operands. Every matrix is n × n.
"""

import re

DECLARED = "let A, B, C, X_1, Σ, V_hat: n x n\nassume a > 0, b > 0, λ > 0\n"
MATRICES = ("A", "B", "C", "X_1", "Σ", "V̂")
NUMBERS = ("a", "b", "λ", "2", "3", "12", "0.5")
SUM, TENSOR, PRODUCT, RAISED, ATOM = range(5)


def matrix(rng, depth):
    if depth <= 0 or rng.random() < 0.15:
        return rng.choice(MATRICES)
    x, y = matrix(rng, depth - 1), matrix(rng, depth - 2)
    return rng.choice(
        [
            *[("+", x, y), ("-", x, y), ("*", x, y), ("*", y, x), ("'", x)] * 2,
            *[("inverse", x), ("power", x, rng.choice("23")), ("minus", x)],
            *[("*", number(rng, depth - 1), y), ("/", x, number(rng, depth - 2))],
        ]
    )


def number(rng, depth):
    if depth <= 0 or rng.random() < 0.5:
        return rng.choice(NUMBERS)
    x, y = number(rng, depth - 1), rng.choice(NUMBERS[:3])
    inner = matrix(rng, depth - 1)
    return rng.choice(
        [("+", x, y), ("*", x, y), ("/", x, y), ("power", y, "2"), ("tr", inner), ("det", inner)]
    )


def claim(rng):
    """Two or three sides of one shape."""

    def side(kind):
        x, y, z, w = (matrix(rng, rng.randint(0, 3)) for _ in range(4))
        large = rng.choice([("blocks", x, y, z, w), ("⊕", x, y)])
        return {"small": matrix(rng, 3), "large": large, "tensor": ("+", ("⊗", x, y), ("⊗", z, w))}[
            kind
        ]

    kind = rng.choice(["small"] * 4 + ["large", "tensor"])
    return [side(kind) for _ in range(rng.choice([2, 2, 3]))]


def flat(tree):
    """One form for the trees that differ only in how a product is bracketed or a sum is started."""
    if isinstance(tree, str):
        return tree
    op, *parts = tree
    parts = list(map(flat, parts))
    if op == "*":
        parts = [y for x in parts for y in (x[1:] if x[0] == "*" else [x])]
    return op, *parts


class Typist:
    """Writes trees as plain text."""

    def __init__(self, rng):
        self.rng, self.pick = rng, rng.choice

    def gap(self):
        return self.pick(["", " ", " "])

    def bracketed(self, text):
        return f"({text})"

    def within(self, tree, binding):
        text, own = self.written(tree)
        return text if own >= binding else self.bracketed(text)

    def name(self, name):
        return {"Σ": "Sigma", "λ": "lambda", "V̂": "V_hat", "X_1": self.pick(["X_1", "X1"])}.get(
            name, name
        )

    def sign(self, op):
        return op

    def beside(self, left, right):
        """Words and numerals are kept apart, as a reader would need them to be."""
        run_on = right[0].isdigit() or (
            right[0].isalpha() and re.search(r"([a-z]{2}|_.|\d)$", left)
        )
        word = left[-1].isalpha() and re.match(r"[A-Za-z][a-z_\d]", right)
        return self.pick([" ", "*", " * "] + [""] * 2 * (not run_on and not word))

    def script(self, op, power):
        return self.pick(
            {"'": ["'", "^T", ".T "], "inverse": ["^-1", "^(-1)", "**-1", "^{-1}"]}.get(
                op, [f"^{power}", f"**{power}"]
            )
        )

    def subscript_last(self, script):
        return (
            f"X{script}_1" if script in ("'", "^T", "^{T}", "^{-1}") else self.name("X_1") + script
        )

    def quotient(self, top, bottom):
        return (
            f"{self.within(top, PRODUCT)}{self.pick(['/', ' / '])}{self.within(bottom, RAISED)}",
            TENSOR + 0.5,
        )

    def function(self, op, inner):
        return f"{self.pick({'tr': ['tr', 'trace', 'Tr']}.get(op, [op]))}({inner})"

    def blocks(self, x, y, z, w):
        return self.pick([f"[{x}, {y}; {z}, {w}]", f"[[{x}, {y}], [{z}, {w}]]"])

    def written(self, tree):
        """The text of a tree, and how tightly it holds together."""
        if isinstance(tree, str):
            return self.name(tree), ATOM
        op, x, *rest = tree
        if op in ("+", "-", "⊗", "⊕"):
            own, gap = (SUM if op in "+-" else TENSOR), self.gap()
            first = self.within(x, SUM if own == SUM else PRODUCT)
            return f"{first}{gap}{self.sign(op)}{gap}{self.within(rest[0], own + 1)}", own
        if op == "*":
            left, right = self.within(x, PRODUCT), self.within(rest[0], PRODUCT)
            return left + self.beside(left, right) + right, PRODUCT
        if op == "/":
            return self.quotient(x, *rest)
        if op == "minus":
            return self.sign("-") + self.within(x, RAISED), SUM
        if op in ("tr", "det"):
            return self.function(op, self.written(x)[0]), RAISED
        if op == "blocks":
            return self.blocks(*(self.written(part)[0] for part in tree[1:])), ATOM
        if x == "X_1" and self.rng.random() < 0.3:  # the subscript may come last
            return self.subscript_last(self.script(op, "".join(rest))), RAISED
        return self.within(x, ATOM) + self.script(op, "".join(rest)), RAISED

    def text(self, sides):
        equals = self.pick([" = ", "=", " == ", "\n  = ", "\n= "])
        label = self.pick(["", "", "", "  # a reason", "."] * 4 + ["   (2a)", " (3.1)"])
        text = equals.join(self.written(side)[0] for side in sides)
        broken = re.sub(r" (\+ )", lambda x: self.pick([x[0], x[0], f"\n      {x[1]}"]), text)
        return self.pick([text, broken]) + label


class UnicodeTypist(Typist):
    """Writes them as they come from a word processor or a PDF."""

    def name(self, name):
        return self.pick({"A": "A𝐀𝐴", "B": "B𝐁Ｂ", "a": "a𝑎", "X_1": ["X₁"]}.get(name, [name]))

    def sign(self, op):
        return self.pick("-−–") if op == "-" else op

    def beside(self, left, right):
        return self.pick([super().beside(left, right), "·", " ⋅ ", "\u00a0", " × "])

    def script(self, op, power):
        raised = power.translate(str.maketrans("23", "²³"))
        return self.pick({"'": ["′", "ᵀ", "’"], "inverse": ["⁻¹"]}.get(op, [raised]))


class LatexTypist(Typist):
    """Writes them in LaTeX, with its fonts, colours, spaces, labels and displays."""

    def gap(self):
        return self.pick(["", " ", " ", "  ", "\n", " % a note\n", r"\,", r" \! "])

    def bracketed(self, text):
        pairs = [
            ("(", ")"),
            (r"\left(", r"\right)"),
            (r"\bigl(", r"\bigr)"),
            (r"\left\{", r"\right\}"),
            (r"\Big[", r"\Big]"),
        ]
        return text.join(self.pick(pairs))

    def name(self, name):
        spelt = {"Σ": r"\Sigma ", "λ": r"\lambda ", "X_1": "X", "V̂": "V"}.get(name, name)
        fonts = ["@", r"\mathbf{@}", r"{\bf @}", r"\boldsymbol @", r"\bm{@}", "{@}"]
        shown = self.pick(fonts if name in MATRICES else ["@"]).replace("@", spelt)
        marked = {"X_1": ["@_1", "@_{1}", "@ _ { 1 }"], "V̂": [r"\hat{@}", r"\widehat {@}"]}
        return self.pick(marked.get(name, ["@"])).replace("@", shown)

    def sign(self, op):
        return {"⊗": r"\otimes ", "⊕": r"\oplus "}.get(op, op)

    def beside(self, left, right):
        numeral = re.sub(r"\\\w*color{\w+}|\\boxed|\\underbrace|[{ ]", "", right)[0].isdigit()
        signs = [r"\cdot ", r" \times "]
        return self.pick(signs if numeral else [*signs, "", "", "", " ", " ", "\n", r"\,"])

    def script(self, op, power):
        turns = [
            "'",
            "^T",
            "^{T}",
            r"^\top ",
            r"^{\mathsf{T}}",
            r"^{\prime}",
            r"^\text{T}",
            r"^{\rm T}",
        ]
        return self.pick(
            {"'": turns, "inverse": ["^{-1}", " ^ { - 1 }"]}.get(op, [f"^{power}", f"^{{{power}}}"])
        )

    def quotient(self, top, bottom):
        above, below = (self.written(part)[0] for part in (top, bottom))
        command = self.pick(["frac", "dfrac", "tfrac"])
        return (
            rf"\{command}{{{above}}}{self.pick(['', ' '])}{{{below}}}",
            RAISED,
        )

    def function(self, op, inner):
        names = [rf"\operatorname{{{op}}}", rf"\mathrm{{{op}}}", rf"\text{{{op}}}", rf"\{op} "]
        return self.pick(names) + self.pick([f"({inner})", rf"\left( {inner} \right)"])

    def blocks(self, x, y, z, w):
        row = self.pick([r" \\ ", "\\\\\n", r"\\[2pt]", r" \\ \hline "])
        cells = f"{x} & {y}{row}{z} & {w}" + self.pick(["", r" \\"])
        forms = [
            r"\begin{bmatrix}@\end{bmatrix}",
            r"\begin{pmatrix} @ \end{pmatrix}",
            r"\left[\begin{array}{c|c} @ \end{array}\right]",
        ]
        return self.pick(forms).replace("@", cells)

    def within(self, tree, binding):
        """A colour or a box changes nothing, so the brackets that were needed stay."""
        text = super().within(tree, binding)
        forms = [
            r"{\color{blue} @}",
            r"\textcolor{red}{@}",
            r"\boxed{@}",
            r"\underbrace{@}_{\text{a part}}",
        ]
        return self.pick(forms).replace("@", text) if self.rng.random() < 0.1 else text

    def text(self, sides):
        first, *others = (self.written(side)[0] for side in sides)
        label = self.pick(
            [
                "",
                "",
                r" \label{eq:1}",
                r" \tag{2a}",
                r" \qquad (2a)",
                ".",
                r" \quad \text{(by symmetry)}",
                r"\nonumber",
            ]
        )
        if self.rng.random() < 0.5:
            displays = [
                r"\[ @ \]",
                "$$\n@\n$$",
                "\\begin{equation}\n@\n\\end{equation}",
                r"\begin{multline*}@\end{multline*}",
            ]
            return self.pick(displays).replace(
                "@", f"{self.gap()}={self.gap()}".join([first, *others]) + label
            )
        row = label.strip(".") + self.pick([" \\\\\n", r"\\[4pt] ", r" \\ "])
        name, equals = self.pick(
            [("align*", " &= "), ("eqnarray", " &=& "), ("gather", " = "), ("align", " =& ")]
        )
        body = first + self.pick(["", "\n"]) + row.join(equals + side for side in others)
        return f"\\begin{{{name}}}\n{body}\n\\end{{{name}}}"
