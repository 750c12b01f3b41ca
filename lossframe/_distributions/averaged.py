"""SEAM: the average is now made in `mixture.py`."""

from lossframe._distributions.mixture import Mixture as Averaged  # SEAM
from lossframe._distributions.mixture import average_of  # SEAM

__all__ = ["Averaged", "average_of"]
