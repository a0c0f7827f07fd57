"""Projections. A table and a future population enter; future rates and cases leave.

``fading_trends_model`` states the default method's model, and ``fading_trends`` fits it with the
engine. ``nordpred`` is the registries' method. Each gives ``projected_rates``, which ``result``
turns into rates, cases and totals. ``backtesting`` tries them on periods that are held back.
"""
