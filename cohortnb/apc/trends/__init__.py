"""Trends for registries. A table enters; its drifts, age curves and rate ratios leave."""
