"""Fit, rank, test and price insurance loss distributions.

Names load on first use, so that `lossframe --help` starts without NumPy.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

# Its fork handler must be in place before the first import.
from lossframe import _forking as _forking

if TYPE_CHECKING:
    from lossframe._api.compare import compare as compare
    from lossframe._api.fit import Fit as Fit
    from lossframe._api.models import distribution as distribution
    from lossframe._api.models import empirical as empirical
    from lossframe._api.models import fit as fit
    from lossframe._api.models import get_include as get_include
    from lossframe._api.models import kde as kde
    from lossframe._api.result import Result as Result
    from lossframe._api.result import load as load
    from lossframe._claims.claims import Claims as Claims
    from lossframe._distributions.base import Distribution as Distribution
    from lossframe._document.notice import Notice as Notice
    from lossframe._errors import Cancelled as Cancelled
    from lossframe._errors import FitError as FitError
    from lossframe._errors import InputError as InputError
    from lossframe._errors import LossframeError as LossframeError
    from lossframe._errors import PluginError as PluginError
    from lossframe._pricing.aggregate import aggregate as aggregate
    from lossframe._pricing.layer import Layer as Layer
    from lossframe._pricing.loss_model import LossModel as LossModel
    from lossframe._pricing.quote import price as price
    from lossframe._ranking.risk import risk as risk
    from lossframe._reading import read as read
    from lossframe._resampling.study import study as study

__version__ = "0.1.0"

_HOMES = {
    "Cancelled": "_errors",
    "Claims": "_claims.claims",
    "Distribution": "_distributions.base",
    "Fit": "_api.fit",
    "FitError": "_errors",
    "InputError": "_errors",
    "Layer": "_pricing.layer",
    "LossframeError": "_errors",
    "LossModel": "_pricing.loss_model",
    "Notice": "_document.notice",
    "PluginError": "_errors",
    "Result": "_api.result",
    "aggregate": "_pricing.aggregate",
    "compare": "_api.compare",
    "distribution": "_api.models",
    "empirical": "_api.models",
    "fit": "_api.models",
    "get_include": "_api.models",
    "kde": "_api.models",
    "load": "_api.result",
    "price": "_pricing.quote",
    "read": "_reading",
    "risk": "_ranking.risk",
    "study": "_resampling.study",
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
