"""Building. DataFrames enter, with the roles of their columns; checked observations in cells leave.

``long_tables``, ``wide_tables`` and ``column_blocks`` take counted tables, and ``records`` and
``binning`` take individuals. All go through ``class_labels`` and ``assembly``. ``constructors``
offers them as methods of a table.
"""
