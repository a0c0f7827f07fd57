"""The asymmetry explorer. A square table enters; a fit and its picture leave.

``counts`` edits the table, and ``beside`` keeps the classical models of it.
"""
