"""Intervals. A mode enters; estimates leave, with errors that allow for estimated variances."""
