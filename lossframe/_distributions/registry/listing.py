"""What is installed, as the JSON that `lossframe plugins` prints."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from lossframe._distributions.families.builder import Builder
from lossframe._distributions.families.estimator import Estimator
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.measures import RiskMeasure
from lossframe._distributions.registry.loading import outside_plugins_allowed, registry
from lossframe._native import core


def listing() -> dict[str, Any]:
    return {
        "plugins": [asdict(plugin) for plugin in registry().plugins],
        **{
            kind: [
                {"name": e.item.name, "plugin": e.plugin, **_details(e.item)} for e in own.entries
            ]
            for kind, own in registry().catalogues.items()
        },
        "conflicts": registry().conflicts(),
        "outside_plugins": outside_plugins_allowed(),
        "c_interface": core.ABI,
        "instruction_set": core.INSTRUCTION_SET,
    }


def _details(item: Any) -> dict[str, Any]:
    if isinstance(item, Builder):
        return {"usage": item._usage}
    details: dict[str, Any] = {"aliases": list(item.aliases)}
    if isinstance(item, RiskMeasure):
        details |= {"takes_level": item.takes_level}
    if isinstance(item, Estimator):
        details |= {"usage": item.example or item.name}
    if isinstance(item, Family):
        details |= {"parameters": item._names, "tags": list(item.tags)}
        details |= {"counts": item.counts, "compiled": item._is_compiled}
    return details
