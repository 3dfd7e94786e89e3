import numpy as np
from numpy.typing import NDArray

def scan_rows(
    source: bytes, start: int, most: int
) -> tuple[NDArray[np.float64], NDArray[np.int64], int]: ...
