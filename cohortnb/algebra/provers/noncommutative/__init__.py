"""The prover for arbitrary matrices. A claim and its assumptions enter, and certificates leave.

``translation`` writes formulas as polynomials in the letters of an ``alphabet``, after
``ranks_and_determinants`` has removed what ranks and determinants it can. ``completion`` looks for
the claim in the ideal of the relations, helped by ``nested_relations`` about traces and Kronecker
products and by the ``patterned_relations`` that the other prover confirms. ``proof`` joins them,
and ``certificate``, which knows nothing of the search, checks what they found.
"""
