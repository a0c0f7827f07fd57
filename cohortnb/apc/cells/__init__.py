"""Cells. Classes of age and period enter; their cohorts, and the likelihood of each cell, leave.

``classes`` are intervals, ``age_spans`` are age classes that change between periods, ``grid``
places the observations in them, and ``families`` holds the Poisson, binomial and Gaussian
likelihoods.
"""
