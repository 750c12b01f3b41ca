"""Named things of one kind, and the plugins that they came from."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, Generic, NamedTuple, TypeVar

from lossframe._errors import InputError, PluginError, suggestion

T = TypeVar("T")

NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_-]*")


class Entry(NamedTuple):
    item: Any
    plugin: str


class Catalogue(Generic[T]):
    """Names and aliases match in any case. A name that two plugins claim is an error to use."""

    def __init__(self, noun: str, base: type[T]) -> None:
        self.noun = noun
        self.base = base
        self.entries: list[Entry] = []
        self._claims: dict[str, list[Entry]] = {}

    def checked(self, item: Any) -> T:
        """An instance of the base class with usable names, from an instance or a class."""
        made = item() if isinstance(item, type) else item
        if not isinstance(made, self.base):
            raise PluginError(f"{item!r} is not a lossframe.plugin.{self.base.__name__}.")
        if not hasattr(made, "name"):
            raise PluginError(f"The {self.noun} {type(made).__name__} has no name. Give it one.")
        if isinstance(aliases := getattr(made, "aliases", ()), str):
            raise PluginError(f"A {self.noun}'s aliases must be a tuple: ({aliases!r},).")
        for name in _names(made):
            if not isinstance(name, str) or not NAME.fullmatch(name) or name.casefold() == "any":
                raise PluginError(
                    f"{name!r} cannot name a {self.noun}. Use letters, digits and underscores."
                )
        return made

    def add(self, item: T, plugin: str) -> None:
        self._index([*self.entries, Entry(item, plugin)])

    def remove(self, name: str, plugin: str) -> None:
        self._index([e for e in self.entries if (e.item.name, e.plugin) != (name, plugin)])

    def rivals(self, item: T) -> list[Entry]:
        """The entries that hold any of the item's names."""
        return [e for name in _names(item) for e in self._claims.get(name.casefold(), ())]

    def __contains__(self, name: str) -> bool:
        return name.casefold() in self._claims

    def __iter__(self) -> Iterator[T]:
        return (self[entry.item.name] for entry in self.entries)

    def __getitem__(self, name: str) -> T:
        claims = self._claims.get(name.casefold())
        if not claims:
            raise InputError(
                f"There is no {self.noun} {name!r}.{suggestion(name, self.names())} "
                "`lossframe plugins` lists them all."
            )
        if len(claims) > 1:
            raise PluginError(self._conflict(name, claims))
        item: T = claims[0].item
        return item

    @property
    def items(self) -> list[T]:
        """Every item, even one whose name is in conflict."""
        return [entry.item for entry in self.entries]

    def names(self) -> list[str]:
        return [name for entry in self.entries for name in _names(entry.item)]

    def conflicts(self) -> list[str]:
        return [self._conflict(n, claims) for n, claims in self._claims.items() if len(claims) > 1]

    def _conflict(self, name: str, claims: list[Entry]) -> str:
        plugins = " and ".join(repr(entry.plugin) for entry in claims)
        return f"The plugins {plugins} both define the {self.noun} {name!r}. Uninstall one."

    def _index(self, entries: list[Entry]) -> None:
        claims: dict[str, list[Entry]] = {}
        for entry in entries:
            for name in {name.casefold() for name in _names(entry.item)}:
                claims.setdefault(name, []).append(entry)
        # Replaced whole, so that a thread that is looking a name up never sees half a change.
        self.entries, self._claims = entries, claims


def _names(item: Any) -> list[Any]:
    return [getattr(item, "name", None), *getattr(item, "aliases", ())]
