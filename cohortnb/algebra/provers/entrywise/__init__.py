"""The entrywise prover. Two formulas enter; a proof, a counterexample or a grid's finding leaves.

``entries`` and ``piecewise_polynomials`` write an entry as terms under linear conditions,
``size_ranges`` says where the formulas exist, ``z3_solver`` asks Z3, and ``proof`` joins them.
``grid`` is the fallback, and ``interrupts`` lets Ctrl-C through.
"""
