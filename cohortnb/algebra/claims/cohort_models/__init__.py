"""The equations of Nakamura's paper on cohort models."""
