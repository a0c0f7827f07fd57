"""Detection. A user's file enters; the roles of its columns, or questions about them, leave.

``publishers`` and ``reshaping`` bring each file to a ``Sheet``, with a row for each cell.
``age_period_columns`` and ``year_labels`` settle its ages and periods, and ``outcome_columns`` or
``record_columns`` its values. ``counted_cells`` puts these together, with ``denominators`` for a
second file.
"""
