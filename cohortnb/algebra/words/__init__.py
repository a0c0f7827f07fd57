"""The prover for arbitrary matrices. A claim and its assumptions enter, and certificates leave.

``translation`` writes formulas as polynomials in the letters of an ``alphabet``, after
``measures`` has removed what ranks and determinants it can. ``completion`` looks for the claim in
the ideal of the relations, helped by ``facts`` about traces and Kronecker products and by the
``patterns`` that the other prover confirms. ``proof`` joins them, and ``certificate``, which knows
nothing of the search, checks what they found.
"""
