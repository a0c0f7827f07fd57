"""Results. A solved problem enters; an immutable fit, ranking, forecast or set of bounds leaves.

``three_effects`` holds what a fit shares with the classical analysis, and ``summary`` puts a fit in
words.
"""
