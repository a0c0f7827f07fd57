"""Inputs. A DataFrame of counts or of paired observations enters, and labelled counts leave.

``layouts`` reads a square, ``observations`` cross-tabulates pairs, and ``categories`` matches and
orders the labels. ``guessing`` suggests which columns are the pair.
"""
