"""Exact matrices that satisfy some assumptions. Formulas enter; an instance leaves, or none.

``draws`` has the kinds of random matrix, ``building`` makes one instance at given sizes, and
``search`` goes through the sizes for an instance at which two sides differ.
"""
