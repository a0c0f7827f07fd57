"""Files. What a user was sent enters; the roles of its columns, or questions about them, leave.

``publishers`` and ``sheets`` bring each file to a row for each cell. ``axes`` finds the ages and
periods, ``outcomes`` and ``people`` the values, and ``counted`` puts them together.
"""
