"""The cohort explorer. A table, bundled or uploaded, enters; a fit and its picture leave.

``sources`` lists the tables, ``upload`` is the form for a file, and ``views`` draws.
"""
