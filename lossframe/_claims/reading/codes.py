"""Match a risk's code to a fitted level, where a spreadsheet has stripped the zeros of either."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from lossframe._claims.segments import label_key

# "1.000" is left out, since it may be a thousand.
_NUMBER = re.compile(r"-?\d+(\.(?!\d{3}$)\d+)?")


def as_fitted(codes: Sequence[str], levels: Sequence[str]) -> list[str]:
    """Each code as the one level of equal value, or as it stands if there are none or several."""
    by_value: dict[Decimal | None, list[str]] = defaultdict(list)
    for level in levels:
        by_value[_value(level)].append(level)
    by_value.pop(None, None)
    return [same[0] if len(same := by_value[_value(code)]) == 1 else code for code in codes]


def _value(label: str) -> Decimal | None:
    key = label_key(label)
    return Decimal(key) if _NUMBER.fullmatch(key) else None
