"""The key-factor/key-stage table: Yamamura's equation (4), for any design.

With P_h the projection on what term h adds to the model, and y_0 = 0,

    r_hj = (P_h (y_j - y_(j-1)))' (P_h y_g),

which is row j of the term's matrix of sums of squares and products of the changes, summed.
The changes are those of equation (1), or of (9) for the outcome y_g - y_1.
Every array here may have leading axes, for many imputations or resamples at once.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.linalg.lapack import dtpqrt

from cohortnb.common.formulas import Block, Design

CHUNK = 4096  # rows at a time: few enough to stay in the processor's cache
ALIASED = 1e-7  # as in R: a column is aliased once this share of its length is left
CONSTANT = 1e-12

Removed = tuple[np.ndarray, np.ndarray, list[np.ndarray]]


def compress(design: Design, y: np.ndarray, rows: np.ndarray | None = None) -> np.ndarray:
    """The triangle R of [X y] = QR: a few rows with the same sums of squares and products.

    The individuals are read once, a chunk at a time, so X is never held whole. ``rows`` says
    which row of the design goes with each row of y, if they are not the same.
    """
    width = design.width + y.shape[1]
    step = max(CHUNK, 2 * width)
    triangle = np.empty((0, width))
    for start in range(0, len(y), step):
        chunk = slice(start, start + step)
        block = np.empty((len(y[chunk]), width), order="F")
        design.matrix(chunk if rows is None else rows[chunk], out=block[:, : design.width])
        block[:, design.width :] = y[chunk]
        if start:  # LAPACK's QR of a triangle stacked on further rows
            triangle = dtpqrt(0, min(8, width), triangle, block, overwrite_b=True)[0]
        else:
            triangle = np.asarray(np.linalg.qr(block, mode="r"))
    return triangle


def compress_each(design: Design, rows: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Compress many data sets: the i-th has the factors of ``rows[i]`` and the values ``y[i]``."""
    if rows.shape[1] > CHUNK:
        return np.stack([compress(design, *pair) for pair in zip(y, rows, strict=True)])
    x = design.matrix(rows.ravel()).reshape(*rows.shape, -1)
    return np.asarray(np.linalg.qr(np.concatenate([x, y], axis=-1), mode="r"))


def decompose(
    design: Design, data: np.ndarray, individuals: int, ss_type: int, outcome: str
) -> tuple[np.ndarray, np.ndarray]:
    """Return the table (terms and residual by stages) and each row's degrees of freedom.

    ``data`` is [X y], or any matrix with the same sums of squares and products.
    """
    x, y = data[..., : design.width], data[..., design.width :]
    changes = np.diff(y, axis=-1, prepend=0.0) if outcome == "final" else np.diff(y, axis=-1)
    sequence = _Sweeper(design, x, changes)
    rows, df = [], []
    for explained, rank, _ in _explained(design, sequence, x, changes, ss_type):
        rows.append(_contributions(explained))
        df.append(rank)
    rows.append(_contributions(sequence.changes))
    df.append(individuals - sequence.rank)
    return np.stack(rows, axis=-2), np.stack(df, axis=-1)


def bases(design: Design, x: np.ndarray, ss_type: int) -> list[np.ndarray]:
    """For each term, orthonormal rows Q with P_h = Q'Q. An aliased column leaves a row of zeros."""
    nothing = x[:, :0]
    found = _explained(design, _Sweeper(design, x, nothing), x, nothing, ss_type)
    return [np.reshape(directions, (-1, len(x))) for _, _, directions in found]


def _explained(
    design: Design, sequence: "_Sweeper", x: np.ndarray, changes: np.ndarray, ss_type: int
) -> Iterator[Removed]:
    """What each term adds. Whatever the type, ``sequence`` ends with every term removed."""
    for term in design.terms:
        removed = sequence.remove(term.blocks)
        if ss_type == 2:
            adjusted = _Sweeper(design, x, changes)
            adjusted.remove(b for t in design.terms if not t.contains(term) for b in t.blocks)
            removed = adjusted.remove(term.blocks)
        yield removed


def _contributions(changes: np.ndarray) -> np.ndarray:
    """Each change times the sum of all the changes, which is the final value."""
    final = changes.sum(axis=-1, keepdims=True)
    return (changes * final).sum(axis=-2)


def expected_df(design: Design, ss_type: int) -> list[int]:
    """The degrees of freedom that each term would have if none of its columns were aliased."""
    counts = []
    for position, term in enumerate(design.terms):
        others = [t for t in design.terms if not t.contains(term)]
        before = design.terms[:position] if ss_type == 1 else others
        own = set(term.blocks).difference([frozenset()], *(t.blocks for t in before))
        counts.append(sum(len(design.blocks[block]) for block in own))
    return counts


class _Sweeper:
    """Gram-Schmidt: takes columns of X out of the changes and of X's other columns, mean first."""

    def __init__(self, design: Design, x: np.ndarray, changes: np.ndarray) -> None:
        self._pending = dict(design.blocks)
        self._work = np.concatenate([x, changes], axis=-1)
        self._width = design.width
        self._least = CONSTANT * np.linalg.norm(x, axis=-2)
        self.rank = np.zeros(x.shape[:-2], dtype=int)
        self.remove([frozenset()])
        centred = np.linalg.norm(self._work[..., : self._width], axis=-2)
        self._least = np.maximum(self._least, ALIASED * centred)

    @property
    def changes(self) -> np.ndarray:
        """What the columns removed so far leave of the changes."""
        return self._work[..., self._width :]

    def remove(self, blocks: Iterable[Block]) -> Removed:
        """The changes' coordinates along the new directions, their number, and the directions."""
        columns = [column for block in blocks for column in self._pending.pop(block, ())]
        *batch, _, stages = self.changes.shape
        coordinates = np.zeros((*batch, len(columns), stages))
        rank, directions = np.zeros(batch, dtype=int), []
        for i, column in enumerate(columns):
            vector = self._work[..., column]
            length = np.linalg.norm(vector, axis=-1)
            is_new = length > self._least[..., column]
            direction = vector / np.where(is_new, length, np.inf)[..., None]
            along = direction[..., None, :] @ self._work
            self._work -= direction[..., :, None] * along
            coordinates[..., i, :] = along[..., 0, self._width :]
            rank += is_new
            directions.append(direction)
        self.rank += rank
        return coordinates, rank, directions
