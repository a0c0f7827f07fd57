"""Files. What a user was sent enters; the roles of its columns, or questions about them, leave.

``publishers`` and ``reshaping`` bring each file to a ``Sheet``, with a row for each cell. ``axes``
and ``years`` settle its ages and periods, and ``outcomes`` or ``people`` its values. ``counted``
puts these together, with ``joining`` for a second file, ``cells`` for pooling, and ``changes`` for
age classes that change between periods.
"""
