from collections.abc import Callable, Sequence
from typing import Final, final

import numpy as np
from numpy.typing import NDArray

from lossframe._typing import Array

ABI: Final[int]
MAX_PARAMS: Final[int]
LOGPDF: Final[int]
LOGSF: Final[int]
LOGCDF: Final[int]
PINNED_QUANTILE: Final[object]
INSTRUCTION_SET: Final[str]
INSTRUCTION_SETS: Final[tuple[str, ...]]

# Every array is contiguous, one-dimensional float64.
def exp(values: Array) -> Array: ...
def expm1(values: Array) -> Array: ...
def log(values: Array) -> Array: ...
def log1p(values: Array) -> Array: ...
def log1mexp(values: Array) -> Array: ...
def sketch(
    x: Array, weight: Array | None, least: float, most: float, bins: int
) -> tuple[Array, Array]: ...
def sketch_bands(
    lower: Array, upper: Array, weight: Array | None, bins: int, widths: int
) -> tuple[Array, Array, Array]: ...
def coarsen(
    x: Array, weight: Array, most_share: float, most_width: float
) -> tuple[Array, Array]: ...

# A design matrix X is `places` and `values`, which have a row for each term: see design.pxi.
def design_times(places: NDArray[np.uint16], values: Array, coefficients: Array) -> Array: ...
def design_sums(places: NDArray[np.uint16], values: Array, columns: int, weights: Array) -> Array:
    """`weights` @ X, where that has a row for each set of weights."""

def design_gram(places: NDArray[np.uint16], values: Array, columns: int, weights: Array) -> Array:
    """X'WX."""

@final
class Pieces:
    def __init__(self, x: Array, hazard: Array, areas: Array, index: float) -> None: ...
    def quantile(self, level: float) -> float: ...
    def layer(self, limit: float, attachment: float) -> float: ...

def curve_figures(
    x: Array, hazards: Array, indices: Array, level: float, is_tail_mean: bool
) -> list[float]:
    """For each row of hazards: its quantile, or its mean above that."""

class Kernel:
    def __init__(
        self,
        definition: object,
        n_params: int,
        *,
        parts: Sequence[Kernel] = (),
        options: Sequence[float] = (),
    ) -> None: ...
    @property
    def n_params(self) -> int: ...
    def constraint(self, params: Sequence[float]) -> float: ...

def evaluate(
    kernel: Kernel,
    params: Sequence[float],
    what: int,
    x: Array,
    *,
    logx: Array | None = None,
    exposure: Array | None = None,
    upper: Array | None = None,
    gradient: bool = False,
) -> Array:
    """The values or, with `gradient`, a row of them above a row for each parameter.

    With `upper`, they are the log probabilities of the bands from x up to it.
    """

def sorted_tails(
    kernel: Kernel, params: Sequence[float], x: Array, log_reach: float, by_density: bool = False
) -> Array:
    """Rows of CDF, log CDF and log survival at ascending x, with survival over e^log_reach."""

def log_quantile(
    kernel: Kernel,
    params: Sequence[float],
    log_cdf: Array,
    log_sf: Array,
    log_guess: Array | None = None,
) -> Array: ...
def quantile(kernel: Kernel, params: Sequence[float], log_cdf: float, log_sf: float) -> float: ...
def has_closed_quantile(kernel: Kernel, params: Sequence[float]) -> bool: ...
def log_integral(
    kernel: Kernel,
    params: Sequence[float],
    what: int,
    order: float,
    log_from: float,
    log_to: float,
    log_anchor: float,
) -> float:
    """The log of the integral of x^order times the tail `what`, over log x."""

def has_constraint(kernel: Kernel) -> bool: ...

@final
class Terms:
    size: Final[int]
    def __init__(self, n_claims: float) -> None: ...
    def add(
        self,
        what: int,
        sign: float,
        x: Array,
        weight: Array | None,
        *,
        logx: Array | None = None,
        exposure: Array | None = None,
        upper: Array | None = None,
        ascending: bool = False,
    ) -> None: ...

class Objective:
    def __call__(self, points: Sequence[Sequence[float]]) -> Array:
        """Its value at each of several sets of parameters."""

@final
class Likelihood(Objective):
    """The negative log-likelihood."""

    def __init__(self, kernel: Kernel, terms: Terms) -> None: ...

@final
class Function(Objective):
    """`function` gives the value and the gradient. `size` is a usual curvature over one step."""

    def __init__(
        self,
        function: Callable[[Array], tuple[float, Array]],
        n_params: int,
        *,
        size: float = 1,
        hessian: Callable[[Array], Array] | None = None,
    ) -> None: ...

@final
class Optimum:
    value: Final[float]
    rounding: Final[float]
    gain: Final[float]
    converged: Final[bool]
    position: Final[list[float]]
    params: Final[list[float]]
    slopes: Final[list[float]]
    steps: Final[list[float]]
    bounds_reached: Final[list[int]]
    def params_at(self, position: Sequence[float] | Array) -> list[float]: ...
    def moved(self, moves: Sequence[Array] | Array, size: float) -> list[list[float]]:
        """The parameters after each of some moves along the axes."""

    def eigen(self, held: Sequence[int] | None = None) -> tuple[list[float], Array]:
        """The Hessian's eigenvalues and eigenvectors (rows) in steps, the softest first."""

@final
class Search:
    def __init__(
        self,
        axes: Sequence[tuple[float, float, float, float, float, float, float]],
        constraints: Sequence[tuple[Kernel, int]] = (),
    ) -> None: ...
    def minimise(
        self,
        objective: Objective,
        starts: Sequence[Sequence[float] | Optimum],
        tolerance: float,
        most_steps: int,
        merging: bool = False,
    ) -> list[Optimum]:
        """With `merging`, a search that meets an earlier one's path gives no optimum."""

    def polish(self, objective: Objective, last: Optimum, tolerance: float) -> Optimum:
        """Newton's steps that keep the Hessian of `last`."""

    def pinned_at(
        self,
        objective: Objective,
        last: Optimum,
        position: Sequence[float] | Array,
        axis: int,
        tolerance: float,
        most_steps: int,
    ) -> Optimum:
        """The optimum from `position` with one axis held there: a point of its profile."""

AMOUNT: int
INVERSE: int
LOG: int
LOG_SQUARE: int

def mean(x: Array, of: int, centre: float = 0) -> float:
    """The mean of x, 1 / x, log x or (log x - centre)²."""

def log_excess(kernel: Kernel, params: Sequence[float], log_from: float, by_density: bool) -> float:
    """The log of the area under the survival function, from an amount on."""

MOST_LEVELS: Final[int]
NO_FIGURES: Final[int]
QUANTILES: Final[int]
TAIL_MEANS: Final[int]

def tail_figures(
    kernel: Kernel,
    rows: Sequence[Sequence[float]],
    wanted: Sequence[int],
    levels: Sequence[float],
    deductible: float,
    by_density: bool,
    are_near: bool,
) -> list[list[float]]:
    """The VaRs at each level, and then the CTEs, of the rows of parameters: see figures.c."""

DECLINED: int
AT_BOUNDARY: int
FIRM: int

@final
class WarmStart:
    def __init__(
        self,
        kernel: Kernel,
        search: Search,
        starts: Sequence[Sequence[float]],
        is_alone: bool,
        log_quantiles: Array | None = None,
        first: float = 0,
        step: float = 1,
    ) -> None: ...
    def refit(self, coarse: Terms, full: Terms) -> tuple[int, float, list[float]]:
        """The outcome, the NLL and the parameters."""

def replicate(
    models: list[WarmStart],
    x: Array | None,
    n: int,
    deductible: float,
    key: int,
    first: int,
    count: int,
) -> list[Array]:
    """Each model's refits to resamples of ascending x or, with no x, to its own samples."""

def replicate_bins(n: float) -> int: ...
def drawn_weights(n: int, key: int, number: int) -> Array: ...
def drawn_hazards(n: int, key: int, number: int) -> Array: ...
def beta_end(a: Array, b: Array, chance: float, upper: bool) -> Array:
    """The point of each beta law that has this chance beyond it."""

def normal_log_sf(z: Array) -> Array: ...

class Walker:
    def __init__(
        self,
        bounds: NDArray[np.int32],
        changes: NDArray[np.int32],
        ratios: Array,
        tags: NDArray[np.int32],
        ages: int,
        sizes: int,
        offset: float,
        per_log: float,
    ) -> None: ...
    def walk(
        self,
        rows: NDArray[np.int32],
        futures: NDArray[np.int32],
        amounts: Array,
        is_open: NDArray[np.int32],
        limits: Array,
        stops: Array,
        ages: NDArray[np.int32],
        last_ages: NDArray[np.int32],
        key: int,
    ) -> tuple[Array, Array]: ...
