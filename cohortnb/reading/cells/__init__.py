"""Cells to columns. The raw cells of a text file or a sheet enter, and a DataFrame leaves.

``layout`` and ``headers`` find the table among titles and footnotes, ``pivot_labels`` repeats the
labels of groups, and ``numbers`` and ``values`` give each column its type.
"""
