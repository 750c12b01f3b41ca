"""The mathematics of a family, apart from how it is fitted."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from lossframe._distributions.families.parameter import Parameter
from lossframe._lazy import lazy
from lossframe._native.core import Kernel
from lossframe._typing import Array

LEAST_ATOM = -30.0  # In logs. Less than this, left at the end of a support, is rounding error.


class Definition:
    """The part of `Family` that a distribution at given parameters needs."""

    name: str
    parameters: Sequence[Parameter]
    counts = False
    """Whether it describes claim counts; then define `logpmf`, and `logsf` as log P(X > x)."""
    takes_exposure = False
    """For counts: whether its compiled kernel multiplies the mean by each row's exposure."""
    costly_tails = False
    """Whether a tail costs many densities, and the density has one mode. A CTE then comes from
    the density."""

    def logpdf(self, x: Array, *params: Any, **_: Any) -> Array:
        if self.counts:
            return self.logpmf(x, *params)
        raise NotImplementedError(f"{self.name} defines neither logpdf nor make_kernel")

    def logpmf(self, x: Array, *params: Any, **_: Any) -> Array:
        raise NotImplementedError(f"{self.name} defines neither logpmf nor make_kernel")

    def logsf(self, x: Array, *params: Any, **_: Any) -> Array:
        raise NotImplementedError(f"{self.name} defines neither logsf nor make_kernel")

    def logcdf(self, x: Array, *params: Any, **_: Any) -> Array | None:
        """Optional; it is otherwise the complement of `logsf`."""
        return None

    def tail_index(self, *params: Any, **_: Any) -> float | None:
        """The order from which moments are infinite. None has it estimated from the density."""
        return None

    def moment(self, order: float, *params: Any, **_: Any) -> float | None:
        """A moment of an order under the tail index. None has it integrated."""
        return None

    def lev(self, limit: Array, *params: Any, **_: Any) -> Array | None:
        """The limited mean at finite limits within the support. None has it integrated."""
        return None

    def pgf(self, z: Any, *params: Any, **_: Any) -> Any:
        """The mean of z^X for a count, at complex z in the unit disc.

        Return None to have it summed from the probabilities.
        """
        return None

    def support(self, *params: Any, **_: Any) -> tuple[float, float]:
        """The lowest and highest amounts. What `logsf` leaves at the highest is an atom there."""
        return 0.0, math.inf

    def make_kernel(self) -> Kernel:
        raise NotImplementedError

    @lazy
    def kernel(self) -> Kernel:
        return self.make_kernel()

    @property
    def _is_compiled(self) -> bool:
        return False
