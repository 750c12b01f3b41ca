"""The versions and plugins that a result was made with."""

from __future__ import annotations

import platform
from collections.abc import Iterable

import numpy as np

from lossframe._distributions.registry.catalogue import NAME
from lossframe._distributions.registry.loading import OWN_PACKAGE, UNPACKAGED, registry
from lossframe._native.core import INSTRUCTION_SET
from lossframe._records.run import Environment


def environment(expressions: Iterable[str]) -> Environment:
    """`plugins` gives the package behind each name in the expressions that is not our own."""
    used = {name for expression in expressions for name in NAME.findall(expression)}
    packages = {plugin.name: f"{plugin.package} {plugin.version}" for plugin in registry().plugins}
    return Environment(
        python=platform.python_version(),
        numpy=np.__version__,
        instruction_set=INSTRUCTION_SET,
        plugins={
            entry.item.name: packages.get(entry.plugin, UNPACKAGED)
            for catalogue in registry().catalogues.values()
            for entry in catalogue.entries
            if entry.item.name in used and not entry.plugin.startswith(f"{OWN_PACKAGE}:")
        },
    )
