"""The notation. SymPy objects enter; formulas leave, to be printed, written out or proved.

``expression`` is the formula, and ``banded_matrices``, ``block_matrices`` and ``derived_matrices``
are the papers' matrices. ``sympy_input`` reads SymPy's own matrices, and ``printing`` and
``explicit_matrices`` write.
"""
