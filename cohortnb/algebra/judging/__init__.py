"""From a claim to its ``verdict``. ``checking`` has `check`, and ``judge`` chooses the route.

``patterned_matrices`` is for identities that the entrywise prover decides alone.
``arbitrary_matrices`` takes the rest: inverses, ranks, determinants and assumptions.
"""
