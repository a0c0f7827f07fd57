"""The asymmetry explorer. A square table enters; a fit and its picture leave.

``counts`` edits the table, and ``upload`` is the form for a file.
"""
