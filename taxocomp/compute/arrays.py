"""Array types, and the few operations on arrays that every layer needs."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Sparse = Any
"""A scipy.sparse CSR array. SciPy ships no types."""


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """`arange(start, start + length)` for each pair, joined."""
    offsets = np.cumsum(lengths) - lengths
    joined: Ints = np.repeat(starts - offsets, lengths) + np.arange(lengths.sum())
    return joined


def blocks(stop: int, size: int, start: int = 0) -> list[slice]:
    """Consecutive slices of `size` items, the last perhaps shorter."""
    return [slice(at, min(at + size, stop)) for at in range(start, stop, size)]


def unit(vectors: Floats) -> Floats:
    """Vectors of length one along the last axis. A zero vector stays zero."""
    length = np.sqrt(np.einsum("...d,...d->...", vectors, vectors))
    scaled: Floats = vectors / np.maximum(length, 1e-6)[..., None]
    return scaled


def mapped(vectors: Floats, matrix: Floats) -> Floats:
    """`vectors @ matrix` as one product. NumPy would make one for each index of the leading axes."""
    product: Floats = vectors.reshape(-1, len(matrix)) @ matrix
    return product.reshape(*vectors.shape[:-1], matrix.shape[1])


def widened(halves: Floats) -> Floats:
    """Finite float16 values as float32, exactly. Moving the bits is several times quicker than a cast."""
    bits = np.left_shift(halves.view(np.int16), 13, dtype=np.int32)
    bits &= np.int32(-0x70002000)  # The sign, and the exponent and fraction in their new places.
    singles: Floats = bits.view(np.float32)
    singles *= np.float32(2.0**112)
    return singles


def best(values: Floats | Ints, count: int) -> Ints:
    """Where the `count` highest values are, highest first. Ties go to the lower index."""
    if count >= len(values):
        return np.argsort(-values, kind="stable")
    if count <= 0:
        return np.zeros(0, np.int64)
    # The best of a sample bounds the best of the whole, which spares partitioning millions of values.
    sample = values[:: max(1, min(16, len(values) // (8 * count)))]
    contenders = np.flatnonzero(values >= np.partition(sample, -count)[-count])
    scores = values[contenders]
    contenders = contenders[scores >= np.partition(scores, -count)[-count]]
    chosen: Ints = contenders[np.argsort(-values[contenders], kind="stable")[:count]]
    return chosen


def sigmoid(logits: Floats) -> Floats:
    """Logits as probabilities, in double precision so that near-certainties stay in order."""
    probabilities: Floats = 1 / (1 + np.exp(-logits.astype(np.float64).clip(-60, 60)))
    return probabilities


def row_entries(matrix: Sparse, rows: Ints) -> tuple[Ints, Ints]:
    """Where the entries of some rows are, and how many each row has."""
    count = matrix.indptr[rows + 1] - matrix.indptr[rows]
    return ranges(matrix.indptr[rows], count), count
