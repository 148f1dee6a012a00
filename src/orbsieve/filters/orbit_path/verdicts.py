"""What the path filter can say of a pair."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

Verdicts = NDArray[np.uint8]


class Verdict(IntEnum):
    """Of two verdicts on parts of a window, the greater holds for the whole."""

    REMOVED = 0
    KEPT = 1  # the radii overlap at a mutual node
    COPLANAR = 2  # the planes are too close for their nodes to tell
    OUTSIDE_THEORY = 3
