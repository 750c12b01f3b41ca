import numpy as np
from numpy.typing import NDArray

def add_steps(
    survival: NDArray[np.float64],
    before: float,
    left_out: float,
    tails: NDArray[np.float64],
    sums: NDArray[np.float64],
) -> None: ...
