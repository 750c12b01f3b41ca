"""SEAM: `between(law, low, high)` is now `law._within(Window(low, high))`."""

from lossframe._distributions.base import Distribution
from lossframe._window import Window


def between(whole: Distribution, low: float, high: float) -> Distribution:  # SEAM
    return whole._within(Window(low, high))
