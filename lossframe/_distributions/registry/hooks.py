"""The hooks that a plugin implements. Each is handed a function to call with what it adds."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pluggy

hookspec = pluggy.HookspecMarker("lossframe")
hookimpl = pluggy.HookimplMarker("lossframe")

Register = Callable[[Any], None]


@hookspec
def register_families(register: Register) -> None:
    """Call `register` with each Family."""


@hookspec
def register_builders(register: Register) -> None:
    """Call `register` with each Builder."""


@hookspec
def register_criteria(register: Register) -> None:
    """Call `register` with each Criterion."""


@hookspec
def register_risk_measures(register: Register) -> None:
    """Call `register` with each RiskMeasure."""


@hookspec
def register_estimators(register: Register) -> None:
    """Call `register` with each Estimator."""
