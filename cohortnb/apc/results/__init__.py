"""Results. A solved problem enters; an immutable fit, ranking, forecast or set of bounds leaves.

``effects`` holds what a fit shares with the classical analysis, and ``summary`` puts it in words.
"""
