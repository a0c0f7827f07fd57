"""The provers. Formulas enter; a proof for all sizes leaves, or none.

``entrywise`` is for the papers' patterned matrices, and ``noncommutative`` for arbitrary ones.
"""
