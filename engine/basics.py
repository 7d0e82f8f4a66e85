"""The few types that every part of the engine shares."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Range = tuple[float, float]

LARGEST_NUMBER = 1e300  # in a range or a document; it leaves room for sums and margins


class InputError(ValueError):
    """Bad input. The message is for the user, and names the cause and the place."""


class Cancelled(Exception):
    """The work was abandoned because its Cancel was set."""


class Cancel:
    """Set by one thread to stop another's work. Compiled loops poll `flag` without the GIL."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, dtype=np.int64)

    def set(self) -> None:
        self.flag[0] = 1

    def check(self) -> None:
        if self.flag[0]:
            raise Cancelled
