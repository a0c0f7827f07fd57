"""Inputs. A DataFrame of counts or of paired observations enters, and labelled counts leave.

``layouts`` reads a square, ``observations`` cross-tabulates pairs, and ``checks`` refuses what
cannot be counts. ``categories`` matches the labels, and ``ordering`` judges their order. For
`askf.read`, ``guessing`` finds what a frame shows of its layout, and ``counting`` asks the rest.
"""
