"""Array types, and a test of membership. Importing them does not load Numba."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Records = NDArray[np.void]


def is_among(values: Ints, ascending: Ints) -> Bools:
    """As `np.isin`, but far quicker. There must be something to be among."""
    return np.asarray(ascending.take(np.searchsorted(ascending, values), mode="clip") == values)
