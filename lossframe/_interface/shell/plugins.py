"""`lossframe plugins`"""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from lossframe._errors import PluginError
from lossframe._exhibits.tables.table import Table
from lossframe._interface.shell import options
from lossframe._interface.shell.authoring import check_plugin, new_plugin
from lossframe._interface.shell.output import complain, print_json, print_sections
from lossframe._settings import METHOD

if TYPE_CHECKING:
    from lossframe._distributions.registry.loading import Registry


@click.command()
@options.as_json
def plugins(as_json: bool) -> None:
    """List the families, builders, criteria, risk measures and estimators that are installed."""
    from lossframe._distributions.registry.listing import listing
    from lossframe._distributions.registry.loading import SWITCH, outside_plugins_allowed, registry

    installed = registry()
    if as_json:
        print_json(listing())
    else:
        print_sections(_tables(installed))
    for warning in installed.warnings():
        complain("Warning", warning)
    if not outside_plugins_allowed():
        complain("Note", f"{SWITCH} is set, so only the built-in plugins are loaded.")
    if conflicts := installed.conflicts():
        raise PluginError("\n".join(conflicts))


def _tables(installed: Registry) -> list[Table]:
    columns, tables = ["name", "parameters", "aliases and #tags"], []
    for title, counts in (("Families of amounts", False), ("Families of counts", True)):
        rows = [
            [f.name, " ".join(f._names), " ".join([*f.aliases, *(f"#{tag}" for tag in f.tags)])]
            for f in installed.families.items
            if f.counts == counts
        ]
        tables.append(Table(title, columns, rows, (), (0, 1, 2)))
    lists = {
        "Builders": [builder._usage for builder in installed.builders.items],
        "Criteria": [criterion.name for criterion in installed.criteria.items],
        "Risk measures": [
            m.name + ("" if m.takes_level else "(X)") for m in installed.risk_measures.items
        ],
        "Estimators": [METHOD, *(e.example or e.name for e in installed.estimators.items)],
        "Plugins": [p.name + (" (FAILED)" if p.error else "") for p in installed.plugins],
    }
    return tables + [Table(title, (), (), ["  ".join(names)]) for title, names in lists.items()]


COMMANDS = (plugins, new_plugin, check_plugin)
