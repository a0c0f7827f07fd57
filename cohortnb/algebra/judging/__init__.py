"""From a claim to its verdict. ``judge`` chooses the route.

``patterned`` is for identities that the prover of entries decides alone. ``general`` takes the
rest: inverses, ranks, determinants and assumptions.
"""
