"""Fit, rank, test and price insurance loss distributions.

Names load on first use, so that `lossframe --help` starts without NumPy.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

# Its fork handler must be in place before the first import.
from lossframe import _forking as _forking

if TYPE_CHECKING:
    from lossframe._claims.claims import Claims as Claims
    from lossframe._claims.reading import read as read
    from lossframe._distributions.base import Distribution as Distribution
    from lossframe._errors import Cancelled as Cancelled
    from lossframe._errors import FitError as FitError
    from lossframe._errors import InputError as InputError
    from lossframe._errors import LossframeError as LossframeError
    from lossframe._errors import PluginError as PluginError
    from lossframe._fits.ranking.risk import risk as risk
    from lossframe._fits.resampling.study import study as study
    from lossframe._interface.python.compare import compare as compare
    from lossframe._interface.python.fit import Fit as Fit
    from lossframe._interface.python.models import distribution as distribution
    from lossframe._interface.python.models import empirical as empirical
    from lossframe._interface.python.models import fit as fit
    from lossframe._interface.python.models import get_include as get_include
    from lossframe._interface.python.models import kde as kde
    from lossframe._interface.python.result import Result as Result
    from lossframe._interface.python.result import load as load
    from lossframe._pricing.aggregate import aggregate as aggregate
    from lossframe._pricing.exposure import exposure as exposure
    from lossframe._pricing.layer import Layer as Layer
    from lossframe._pricing.loss_model import LossModel as LossModel
    from lossframe._pricing.quote import price as price
    from lossframe._records.notice import Notice as Notice

__version__ = "0.1.0"

_HOMES = {
    "Cancelled": "_errors",
    "Claims": "_claims.claims",
    "Distribution": "_distributions.base",
    "Fit": "_interface.python.fit",
    "FitError": "_errors",
    "InputError": "_errors",
    "Layer": "_pricing.layer",
    "LossframeError": "_errors",
    "LossModel": "_pricing.loss_model",
    "Notice": "_records.notice",
    "PluginError": "_errors",
    "Result": "_interface.python.result",
    "aggregate": "_pricing.aggregate",
    "compare": "_interface.python.compare",
    "distribution": "_interface.python.models",
    "empirical": "_interface.python.models",
    "exposure": "_pricing.exposure",
    "fit": "_interface.python.models",
    "get_include": "_interface.python.models",
    "kde": "_interface.python.models",
    "load": "_interface.python.result",
    "price": "_pricing.quote",
    "read": "_claims.reading",
    "risk": "_fits.ranking.risk",
    "study": "_fits.resampling.study",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name in ("plots", "plugin", "testing"):
        return import_module(f"lossframe.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'lossframe' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"lossframe.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
