"""The base class of builders, which make families from families."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lossframe._distributions.families.family import Family


class Builder:
    """What `name(family, ..., option=number)` means in an expression."""

    name: str
    slots: Sequence[str]
    """What each family is called. A last slot of "..." allows any number more."""
    options: Sequence[str] = ()
    numbers: Sequence[float] = ()
    """For a builder that takes numbers in place of families: an example, to check it by."""
    symmetric = False
    """Whether the order of the families makes no difference, so that `any` need try only one."""

    @property
    def _usage(self) -> str:
        options = "".join(f"[,{option}=NUMBER]" for option in self.options)
        return f"{self.name}({','.join(self.slots)}{options})"

    def objection(self, slot: int, family: Family) -> str | None:
        """Why the family cannot fill the slot. `any` passes over those that cannot."""
        return "it describes counts, not amounts" if family.counts else None

    def build(self, *parts: Any, **options: Any) -> Family:
        """A new family. The expression becomes its name."""
        raise NotImplementedError
