"""Builders of families for counts."""

from __future__ import annotations

from lossframe.plugin import Register, hookimpl
from lossframe_plugins.count_builders.discretized import Discretizer
from lossframe_plugins.count_builders.zeros import INFLATED, MODIFIED, TRUNCATED, ZerosBuilder


@hookimpl
def register_builders(register: Register) -> None:
    register(Discretizer())
    for name in (INFLATED, TRUNCATED, MODIFIED):
        register(ZerosBuilder(name))
