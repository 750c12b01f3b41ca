"""`lossframe plugins`"""

from __future__ import annotations

from typing import Any

import click

from lossframe._cli import options
from lossframe._cli.authoring import check_plugin, new_plugin
from lossframe._cli.output import complain, print_json, print_sections
from lossframe._errors import PluginError
from lossframe._settings import METHOD
from lossframe._tables.table import Table


@click.command()
@options.as_json
def plugins(as_json: bool) -> None:
    """List the families, builders, criteria, risk measures and estimators that are installed."""
    from lossframe._registry.listing import listing
    from lossframe._registry.loading import SWITCH, registry

    found = listing()
    if as_json:
        print_json(found)
    else:
        print_sections(_tables(found))
    for warning in registry().warnings():
        complain("Warning", warning)
    if not found["outside_plugins"]:
        complain("Note", f"{SWITCH} is set, so only the built-in plugins are loaded.")
    if found["conflicts"]:
        raise PluginError("\n".join(found["conflicts"]))


def _tables(found: dict[str, Any]) -> list[Table]:
    families = [
        [
            f["name"],
            " ".join(f["parameters"]),
            " ".join([*f["aliases"], *(f"#{t}" for t in f["tags"])]),
        ]
        for f in found["families"]
    ]
    columns = ["name", "parameters", "aliases and #tags"]
    tables = [
        Table(
            title,
            columns,
            [
                row
                for row, f in zip(families, found["families"], strict=True)
                if f["counts"] == counts
            ],
            (),
            (0, 1, 2),
        )
        for title, counts in (("Families of amounts", False), ("Families of counts", True))
    ]
    lists = {
        "Builders": [builder["usage"] for builder in found["builders"]],
        "Criteria": [criterion["name"] for criterion in found["criteria"]],
        "Risk measures": [
            m["name"] + ("" if m["takes_level"] else "(X)") for m in found["risk_measures"]
        ],
        "Estimators": [METHOD, *(estimator["usage"] for estimator in found["estimators"])],
        "Plugins": [p["name"] + (" (FAILED)" if p["error"] else "") for p in found["plugins"]],
    }
    return tables + [Table(title, (), (), ["  ".join(names)]) for title, names in lists.items()]


COMMANDS = (plugins, new_plugin, check_plugin)
