"""Loads every plugin once, on first use. One that breaks is recorded, and the rest carry on."""

from __future__ import annotations

import os
import sys
import threading
from dataclasses import dataclass
from typing import Any, TypeVar

import pluggy

from lossframe._distributions.families.builder import Builder
from lossframe._distributions.families.estimator import Estimator
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.measures import Criterion, RiskMeasure
from lossframe._distributions.registry import hooks
from lossframe._distributions.registry.catalogue import Catalogue
from lossframe._distributions.registry.discovery import entry_point, packages
from lossframe._distributions.registry.vetting import vet
from lossframe._errors import PluginError, described
from lossframe._forking import in_each_child

T = TypeVar("T")

OWN_PACKAGE = "lossframe"
UNPACKAGED = "lossframe.plugin.register"
SWITCH = "LOSSFRAME_NO_PLUGINS"


@dataclass
class Plugin:
    name: str
    package: str
    version: str
    error: str | None = None


class Registry:
    def __init__(self) -> None:
        self.families = Catalogue("family", Family)
        self.builders = Catalogue("builder", Builder)
        self.criteria = Catalogue("criterion", Criterion)
        self.risk_measures = Catalogue("risk measure", RiskMeasure)
        self.estimators = Catalogue("estimator", Estimator)
        self.plugins: list[Plugin] = []
        self.postponed: list[tuple[str, Plugin]] = []
        self._manager = pluggy.PluginManager("lossframe")
        self._manager.add_hookspecs(hooks)

    @property
    def catalogues(self) -> dict[str, Catalogue[Any]]:
        names = ("families", "builders", "criteria", "risk_measures", "estimators")
        return {name: getattr(self, name) for name in names}

    def conflicts(self) -> list[str]:
        return [text for catalogue in self.catalogues.values() for text in catalogue.conflicts()]

    def warnings(self) -> list[str]:
        return [f"The plugin {p.name!r} did not load: {p.error}" for p in self.plugins if p.error]

    def load(self, line: str, plugin: Plugin) -> None:
        try:
            entry = entry_point(line)
            if _is_being_imported(entry.module):
                # The user imported it first, and it asks for a family before its hooks exist.
                self.postponed.append((line, plugin))
                return
            offers = self._offers(entry.load(), plugin)
        except (Exception, SystemExit) as error:
            plugin.error, offers = described(error), []
        self.plugins.append(plugin)
        for catalogue, item in offers:
            if isinstance(item, Family):
                item._recipe = (registered_family, (item.name,))
            catalogue.add(item, plugin.name)

    def _offers(self, module: Any, plugin: Plugin) -> list[tuple[Catalogue[Any], Any]]:
        """All that a plugin defines, gathered first so that a broken one adds nothing."""
        others = self._manager.get_plugins()
        self._manager.register(module, plugin.name)
        if plugin.package != OWN_PACKAGE and not self._manager.get_hookcallers(module):
            raise PluginError(
                "it has no hook. Put @hookimpl above a function such as register_families."
            )
        try:
            self._manager.check_pending()
        except pluggy.PluginValidationError:
            self._manager.unregister(module)
            raise
        offers = []
        for kind, catalogue in self.catalogues.items():
            items: list[Any] = []
            self._manager.subset_hook_caller(f"register_{kind}", others)(register=items.append)
            offers += [(catalogue, _usable(catalogue, item)) for item in items]
        return offers

    def add_unpackaged(self, item: Any) -> None:
        made = item() if isinstance(item, type) else item
        catalogue = next((c for c in self.catalogues.values() if isinstance(made, c.base)), None)
        if catalogue is None:
            raise PluginError(
                f"{item!r} is not a Family, Builder, Criterion, RiskMeasure or Estimator."
            )
        for rival in catalogue.rivals(_usable(catalogue, made)):
            if (rival.item.name, rival.plugin) != (made.name, UNPACKAGED):
                raise PluginError(
                    f"The {catalogue.noun} {made.name!r} takes a name of {rival.item.name!r}, "
                    f"from {rival.plugin!r}. Choose another."
                )
        catalogue.remove(made.name, UNPACKAGED)
        catalogue.add(made, UNPACKAGED)


def _usable(catalogue: Catalogue[Any], item: Any) -> Any:
    made = catalogue.checked(item)
    vet(made)
    return made


def outside_plugins_allowed() -> bool:
    return os.environ.get(SWITCH, "").strip().casefold() in ("", "0", "false", "no", "off")


def _is_being_imported(module: str) -> bool:
    spec = getattr(sys.modules.get(module), "__spec__", None)
    return bool(getattr(spec, "_initializing", False))


def _installed() -> list[tuple[str, Plugin]]:
    """Entry points in a fixed order, our own first."""
    found = [
        (line, Plugin(f"{package}:{line.partition('=')[0].strip()}", package, version))
        for package, version, lines in packages()
        if package == OWN_PACKAGE or outside_plugins_allowed()
        for line in lines
    ]
    return sorted(found, key=lambda pair: (pair[1].package != OWN_PACKAGE, pair[1].name))


_lock = threading.RLock()
_registry: Registry | None = None
_loader: int | None = None  # the thread that is filling it for the first time


def registry() -> Registry:
    global _registry, _loader
    with _lock:
        if _registry is None:
            # Set first, so that a plugin can look up the families loaded before it.
            _loader, _registry = threading.get_ident(), Registry()
            try:
                for line, plugin in _installed():
                    _registry.load(line, plugin)
            except BaseException:
                _registry = None
                raise
            finally:
                _loader = None
        elif _registry.postponed:
            postponed, _registry.postponed = _registry.postponed, []
            for line, plugin in postponed:
                _registry.load(line, plugin)
        return _registry


def _forget_other_threads() -> None:
    """In a forked child, no one is left to release the lock or to finish the registry."""
    global _lock, _registry, _loader
    _lock = threading.RLock()
    if _loader not in (None, threading.get_ident()):
        _registry = _loader = None


in_each_child(_forget_other_threads)


def register(item: T) -> T:
    """Adds a family, builder, criterion, risk measure or estimator, or its class, unpackaged.

    It returns its argument, so it can decorate a class. Registering a name again replaces it.
    """
    with _lock:
        registry().add_unpackaged(item)
    return item


def registered_family(name: str) -> Family:
    """Finds a family again after pickling."""
    if name not in registry().families:
        raise PluginError(
            " ".join(
                [
                    f"The family {name!r} comes from a plugin that this process has not loaded.",
                    "Install it wherever the work runs or its results are opened.",
                    *registry().warnings(),
                ]
            )
        )
    return registry().families[name]
