"""Standard errors and degrees of freedom that allow for the variances being estimated.

Maximum likelihood takes no account of what the mean's parameters use up, so its variances are too
small. The errors here rest on the restricted likelihood (REML), with the mean made linear about
its estimates.
"""

from itertools import product

import numpy as np

from cohortnb.keystage.mixed_models.likelihood import Maximum, Schedule, error_parameters, profile

STEP = 1e-3  # for differences in log(1 + ratio) and atanh(phi)
FLAT = 1e-4  # a direction of the variances with less curvature is one that no data can fix


def satterthwaite(
    slopes: np.ndarray, residuals: np.ndarray, schedule: Schedule, best: Maximum
) -> tuple[np.ndarray, np.ndarray]:
    """The covariance of the mean's parameters, and Satterthwaite's (1946) df for each."""
    ratio, phi = error_parameters(
        residuals, slopes, schedule, (best.ratio, best.phi), restricted=True
    )
    columns, free = np.column_stack([slopes, residuals]), len(residuals) - slopes.shape[1]

    def at(point: np.ndarray) -> tuple[float, np.ndarray]:
        """-2 log of the restricted likelihood with sigma^2 at its best, and the covariance."""
        deviance, triangle = profile(point, columns, schedule, restricted=True)
        inverse = np.linalg.inv(triangle[:-1, :-1])
        return deviance, triangle[-1, -1] ** 2 / free * inverse @ inverse.T

    point = np.array([np.log1p(ratio), np.arctanh(phi)])
    centre = np.maximum(point, [STEP, -np.inf if schedule.is_discrete else STEP])
    grid = [at(centre + STEP * np.array(step)) for step in product((-1, 0, 1), repeat=2)]
    d = np.reshape([found[0] for found in grid], (3, 3))
    logs = np.log([found[1].diagonal() for found in grid]).reshape(3, 3, -1)
    mixed = (d[2, 2] - d[2, 0] - d[0, 2] + d[0, 0]) / 4
    hessian = np.array([[np.diff(d[:, 1], 2)[0], mixed], [mixed, np.diff(d[1], 2)[0]]]) / STEP**2
    gradient = np.array([logs[2, 1] - logs[0, 1], logs[1, 2] - logs[1, 0]]) / (2 * STEP)
    curvature, directions = np.linalg.eigh(hessian)
    # A χ² on df has a logarithm of variance 2 / df. The first part is that of sigma^2 itself.
    along = (directions.T @ gradient) ** 2 / np.maximum(np.abs(curvature), FLAT)[:, None]
    df = 1 / (1 / free + along.sum(axis=0))
    return at(point)[1], np.maximum(df, 1)


def sandwich(white: np.ndarray, clusters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same for subjects in clusters, by Bell and McCaffrey's (2002) method.

    ``white`` holds the whitened slopes, and then the whitened residuals.
    """
    q, triangle = np.linalg.qr(white[:, :-1])
    inverse, order = np.linalg.inv(triangle), np.argsort(clusters, kind="stable")
    members = np.split(order, np.bincount(clusters).cumsum()[:-1])
    leverage = np.array([q[rows].T @ q[rows] for rows in members])
    scores = np.array([q[rows].T @ white[rows, -1] for rows in members])
    share, axes = np.linalg.eigh(leverage)
    stretch = np.where(share < 1 - 1e-8, np.maximum(1 - share, 1e-8) ** -0.5, 0)
    weights = (axes * stretch[:, None]) @ axes.transpose(0, 2, 1) @ inverse.T
    influence = np.einsum("cij,ci->cj", weights, scores)
    # Each variance is a quadratic form in the clusters' errors, with the matrix diag(own) - F F'.
    fitted = leverage @ weights
    own, shared = (weights * fitted).sum(axis=1), (fitted**2).sum(axis=1)
    crossed = [((f.T @ f) ** 2).sum() for f in np.moveaxis(fitted, 2, 0)]
    squares = (own**2 - 2 * own * shared).sum(axis=0) + crossed
    mean = (own - shared).sum(axis=0)
    # What one cluster alone determines has no error that the others could show.
    seen = mean > (1 - 1e-4) * (inverse**2).sum(axis=1)
    df = np.where(seen, mean**2 / np.where(seen, squares, 1), np.nan)
    return np.where(np.outer(seen, seen), influence.T @ influence, np.nan), df
