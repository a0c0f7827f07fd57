"""The equations of Nakamura's paper on design matrices."""
