"""Text files. Bytes enter, and rows of raw cells leave.

``decoding`` finds the encoding and ``splitting`` the separator. Columns that are lined up with
spaces go to ``aligned`` and ``fixed_width``.
"""
