"""Signs and words that lecturers use and the board cannot check. Each is refused with a reason."""

_REASONS = {
    "Expectations and variances cannot be checked. Write the formula that one is equal to.": (
        r"𝔼 𝕍 Var var Cov cov Cor cor Corr corr sd \E \Var \var \Cov \cov"
    ),
    "Probabilities and distributions cannot be checked.": r"ℙ Pr ~ ∼ \sim \Pr \mid \perp",
    "Derivatives and integrals cannot be checked.": r"∂ ∇ ∫ \partial \nabla \int",
    "Only sums, products, inverses, traces, ranks and determinants can be checked.": (
        r"log ln exp sqrt abs min max sin cos Re Im √ ∏ \log \ln \exp \sqrt \min \max \arg \sin "
        r"\cos \lim \prod \binom \choose"
    ),
    "Only equalities can be checked. Write = for a claim, and := for a definition.": (
        r"≈ ≡ ∝ =: \approx \equiv \propto \simeq \cong \not"
    ),
    "Each equality is judged alone. State the premise with assume, and the conclusion below it.": (
        r"=> <=> -> ⇒ ⇔ ∴ \Rightarrow \implies \Longrightarrow \iff \Leftrightarrow \therefore"
    ),
    "Dots cannot be filled in. Write blocks, or a sum with its range.": (
        r"... ⋯ ⋮ ⋱ \dots \ldots \cdots \vdots \ddots"
    ),
    "Give each sign a line of its own, or put brackets round a negative term.": r"± +- -+ \pm \mp",
    "Declare a shape as in let X: n x p.": r"∈ ℝ \in",
    "It cannot stand for a product or a method, and a line's number belongs after a #.": ".",
    "Write := for a definition, or put a space between < and a minus.": "<-",
    "Write a percentage as a fraction, and put a space before a comment.": r"% \%",
}
REASONS = {spelt: reason for reason, spellings in _REASONS.items() for spelt in spellings.split()}
_NOTATION = "Use +, -, products, ', ^, ⊗, blocks such as [A, 0; 0, B], and functions such as tr(A)."
_MACRO = "The manual lists the commands that are read. Write out any macro of your own."


def refusal(spelt: str) -> str:
    """Why something is not read, with its name."""
    advice = REASONS.get(spelt) or (_MACRO if spelt.startswith("\\") else _NOTATION)
    return f"{spelt} is not part of the notation. {advice}"
