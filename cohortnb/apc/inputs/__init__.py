"""Inputs. A user's DataFrames enter, and checked observations in cells leave.

``detect`` finds out what a file's columns are, and ``build`` makes the observations from them.
"""
