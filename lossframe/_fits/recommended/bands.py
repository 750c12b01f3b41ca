"""Claims in bands or with differing windows, as the body of the curve needs them."""

from __future__ import annotations

import numpy as np

from lossframe._claims.observed import Observed
from lossframe._claims.points import Points, joined, within
from lossframe._claims.turnbull import Sharing
from lossframe._distributions.base import Distribution
from lossframe._typing import Array

_LEAST_START = 1e-4  # of the end of a band from zero
_LOWEST_SHARE = 0.1  # of a claim, that may lie under the start of the curve


def open_to_the_top(observed: Observed) -> Observed:
    """A band that runs up to the top of the file's window is taken as a censored claim.

    Shared out as a band, an open or capped claim would pass for one whose amount was seen.
    """
    bands = observed.bands
    is_open = (bands.ends >= observed.window.high) & (bands.x > 0)
    if not is_open.any() or (is_open.all() and not observed.exact.size):
        return observed
    opened = Points(bands.x, bands.weight, ascending=False).where(is_open)
    return observed._replace(
        bands=bands.where(~is_open), censored=joined(observed.censored, opened)
    )


def lowest_edge(observed: Observed, law: Distribution) -> float:
    """The curve cannot start at zero, so in a band from there it starts where the model does."""
    start, end = float(observed.bands.x[0]), float(observed.bands.ends.min())
    modelled = float(law.ppf(min(_LOWEST_SHARE / observed.n, 0.01)))
    return start or min(max(_LEAST_START * end, modelled), end / 2)


def knots_in_bands(observed: Observed, start: float, count: int) -> Array:
    """The edges of the fuller bands, and enough between them to follow the model's shape."""
    bands = observed.bands
    full = bands.where(bands.weights >= observed.n / count / 8)
    reached = np.cumsum(bands.weights)
    shares = (np.arange(count) + 0.5) / count * reached[-1]
    rows = reached.searchsorted(shares)
    by_chance = within(
        bands.x[rows], bands.ends[rows], 1 - (reached[rows] - shares) / bands.weights[rows]
    )
    spaced = np.geomspace(start, bands.ends.max(), 2 * count)
    return np.concatenate([full.x, full.ends, by_chance, spaced])


def filled_in(observed: Observed, law: Distribution, knots: Array) -> Observed:
    """The claims as exact amounts, with one window for all. `law` is of a claim in that window.

    Each band is shared out between the knots as the law expects. Where a claim's own window ends
    lower, the losses that this hid are added, censored at that end.
    """
    exact, censored, entries = observed.exact, observed.censored, observed.entries
    if observed.bands.size:
        sharing = Sharing(observed, knots)
        cells = sharing.cells(law._sorted_tails(sharing.edges)[2])
        middles = Points(within(cells.lower, cells.x, 0.5), cells.claims, ascending=False)
        exact = middles.where(cells.claims > 1e-9).ordered()
    low = observed.windows.where(observed.windows.ends < observed.window.high)
    if low.size:
        beyond = law.sf(low.ends)
        hidden = low.weights * beyond / np.maximum(law.sf(low.x) - beyond, 1e-6)
        censored = joined(censored, Points(low.ends, hidden, ascending=False))
        entries = joined(entries, Points(low.x, hidden, ascending=False).where(low.x > 0))
    n = exact.total + censored.total
    return Observed(n, exact, censored, entries, observed.deductible, paid=observed.paid)
