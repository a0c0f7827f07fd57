"""The cohort explorer. A table, bundled or uploaded, enters; a fit and its picture leave.

``sources`` lists the tables. ``models`` and ``trends_and_projections`` are the analyses that the
explorer offers, and ``views`` draws.
"""
