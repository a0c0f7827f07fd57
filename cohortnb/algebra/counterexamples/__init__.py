"""Exact matrices that satisfy some assumptions. Formulas enter; an instance leaves, or none.

``random_matrices`` has the kinds of random matrix, ``instances`` makes one instance at given sizes,
and ``search`` goes through the sizes for an instance at which two sides differ.
"""
