"""Fit, rank, test and price insurance loss distributions.

Names load on first use, so that `lossframe --help` starts without NumPy.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lossframe._data.claims import Claims as Claims
    from lossframe._errors import InputError as InputError
    from lossframe._errors import LossframeError as LossframeError
    from lossframe._errors import PluginError as PluginError
    from lossframe._reading import read as read

__version__ = "0.1.0"

_HOMES = {
    "Claims": "_data.claims",
    "InputError": "_errors",
    "LossframeError": "_errors",
    "PluginError": "_errors",
    "read": "_reading",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lossframe' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"lossframe.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
