"""The asymmetry explorer. A square table enters; a fit and its picture leave.

``count_editor`` edits the table, and ``classical_models`` shows its classical models.
"""
