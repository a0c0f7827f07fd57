"""Projections. A table and a future population enter; future rates and cases leave.

``walks`` states the model of fading trends and ``fading`` fits it. ``nordpred`` is the registries'
method. Each gives an ``outlook``, which ``result`` turns into rates, cases and totals.
"""
