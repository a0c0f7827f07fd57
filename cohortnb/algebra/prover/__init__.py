"""The prover. Two formulas enter; a proof, a counterexample or a grid's finding leaves.

``axes``, ``entries`` and ``regions`` write an entry as terms under linear conditions, ``ranges``
says where the formulas exist, ``solver`` asks Z3, and ``proof`` joins them. ``grid`` is the
fallback, and ``interrupts`` lets Ctrl-C through.
"""
