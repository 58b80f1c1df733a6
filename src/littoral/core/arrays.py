"""Short names for the array types used throughout."""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def aligned_zeros(*shape: int) -> Floats:
    """Starting on one of the cache's lines, since a vector that straddles two is slow."""
    raw = np.zeros((size := math.prod(shape)) + 8)
    return raw[-raw.ctypes.data % 64 // 8 :][:size].reshape(shape)
