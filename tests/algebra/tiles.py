"""Read back the picture of a matrix."""

import numpy as np
from matplotlib.colors import to_rgb


def tiles(ax):
    return np.asarray(ax.collections[0].get_array())


def coloured(ax, colour):
    """The places, from 1, of the tiles in exactly this colour."""
    return (np.argwhere(np.isclose(tiles(ax), to_rgb(colour)).all(axis=2)) + 1).tolist()
