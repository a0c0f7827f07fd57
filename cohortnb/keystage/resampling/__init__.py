"""Resampling. A panel enters; a table for each imputation, and the intervals, leave."""
