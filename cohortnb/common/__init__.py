"""What the subjects share. Nothing here is public, and nothing here imports a subject or a reader.

On the way in: ``arguments``, ``frames``, ``formulas`` and ``syntax_trees`` check what a user gives.
On the way out: ``report`` and ``plotting`` give every result one look.
"""
