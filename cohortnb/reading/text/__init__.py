"""Text files. Bytes enter, and rows of raw cells leave.

``decoding`` makes the bytes text, and ``splitting`` finds the separator. Columns that are lined up
with spaces go to ``aligned`` and ``fixed_width``.
"""
