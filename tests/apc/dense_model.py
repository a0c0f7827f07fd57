"""The mixed model written out in dense matrices from its definition, with none of the engine."""

import numpy as np
from scipy import linalg, special, stats


def midpoints(labels):
    """Of whole years, "1978", and of classes of them, "25-29"."""
    ends = [[int(end) for end in label.split("-")] for label in labels]
    return np.array([(end[0] + end[-1] + 1) / 2 for end in ends])


def walk(labels):
    gaps = np.diff(midpoints(labels))
    steps = -np.diff(np.eye(len(labels)), axis=0)
    return np.linalg.pinv(steps / np.sqrt(gaps / np.median(gaps))[:, None])


def row_kron(left, right):
    return np.array([np.kron(a, b) for a, b in zip(left, right, strict=True)])


class Plain:
    """``blocks`` has Z for each of the fit's variances. The table must have no covariates."""

    def __init__(self, fit):
        table, self.cells = fit.table, fit.table.to_frame()
        self.family, self.variances = table.family, fit.variances
        x = {f: table.design_matrix(f) for f in ("age", "period", "cohort")}
        walks = {f: m.to_numpy() @ walk(m.columns) for f, m in x.items()}
        z = walks if fit.prior == "bapc" else {f: m.to_numpy() for f, m in x.items()}
        self.fixed = np.ones((len(self.cells), 1))
        if table.groups:
            self.fixed = 1.0 * np.equal.outer(self.cells.group.to_numpy(str), table.groups)
            centred = self.fixed - 1 / len(table.groups)
            z = z | {f"group:{f}": row_kron(centred, m) for f, m in z.items()}
        z["interaction"] = row_kron(walks["age"], walks["period"])
        z["overdispersion"] = np.eye(len(self.cells))
        self.blocks = {name: z[name] for name, v in self.variances.items() if name in z and v > 0}
        scaled = [m * self.variances[name] ** 0.5 for name, m in self.blocks.items()]
        self.z = np.hstack(scaled)  # for effects of variance 1

    def criterion_and_mean(self):
        """-2 log L, and the fitted value of each cell."""
        return self._normal() if self.family == "gaussian" else self._counts()

    def _normal(self):
        """Exact: the cell means are jointly normal."""
        y, shared = self.cells["mean"].to_numpy(), self.z @ self.z.T
        variance = shared + np.diag(self.variances["residual"] / self.cells["size"])
        weighted = np.linalg.solve(variance, self.fixed)
        level = self.fixed @ np.linalg.solve(weighted.T @ self.fixed, weighted.T @ y)
        criterion = -2 * stats.multivariate_normal(level, variance).logpdf(y)
        return criterion, level + shared @ np.linalg.solve(variance, y - level)

    def _counts(self):
        y, n = self.cells.iloc[:, -2:].to_numpy().T
        poisson, q = self.family == "poisson", self.z.shape[1]
        x = np.hstack([self.z, self.fixed])
        penalty = linalg.block_diag(np.eye(q), 0 * np.eye(self.fixed.shape[1]))
        eta = np.log((y + 0.5) / (n if poisson else n - y + 0.5))
        for _ in range(25):
            mean = np.exp(eta) if poisson else special.expit(eta)
            w = n * mean * (1 if poisson else 1 - mean)
            hessian = x.T * w @ x + penalty
            theta = np.linalg.solve(hessian, x.T @ (w * eta + y - n * mean))
            eta = x @ theta
        self.covariance = np.linalg.inv(hessian)
        log_f = stats.poisson.logpmf(y, n * mean) if poisson else stats.binom.logpmf(y, n, mean)
        freedom = np.linalg.slogdet(hessian[:q, :q])[1]
        return -2 * log_f.sum() + theta[:q] @ theta[:q] + freedom, mean

    def se(self, name):
        """For counts: the standard error of one term's part of eta, in each cell."""
        parts = [m * self.variances[n] ** 0.5 * (n == name) for n, m in self.blocks.items()]
        x = np.hstack([*parts, 0 * self.fixed])
        return np.sqrt(((x @ self.covariance) * x).sum(axis=1))
