"""Inputs. A DataFrame, wide or long, enters; a ``Panel`` leaves, with a row for each individual.

``layout_detection`` and ``layouts`` find out how a file is laid out. ``preparation`` deals with
missing values and logarithms, and ``imputation`` fills missing values in.
"""
