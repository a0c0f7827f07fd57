"""Keep a folded solution's output out of sight, although JupyterLab unfolds what it runs."""

HIDDEN_WHILE_FOLDED = (
    '<div class="cohortnb-solution"><style>'
    ".jp-CodeCell:has(.jp-InputPlaceholder):has(.cohortnb-solution) .jp-Cell-outputWrapper "
    "{ display: none; }</style></div>"
)


def keep_folded() -> None:
    """Hide the output of this cell in JupyterLab for as long as its code is folded.

    A worked solution calls it first, so that Run All does not give the solution away.
    """
    from IPython.display import display

    display({"text/html": HIDDEN_WHILE_FOLDED, "text/plain": ""}, raw=True)
