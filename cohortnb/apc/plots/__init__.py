"""Plots. Observations, effects or forecasts enter, and Matplotlib axes leave.

Nothing is estimated here.
"""
