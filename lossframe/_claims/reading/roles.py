"""What a column of numbers can stand for."""

from __future__ import annotations

from enum import StrEnum, auto


class Role(StrEnum):
    """Each term of a claim is spelt as its keyword of `Claims`, and so as its flag."""

    AMOUNT = auto()
    UPPER = auto()
    DEDUCTIBLE = auto()
    LIMIT = auto()
    CEILING = auto()
    WEIGHT = auto()
    EXPOSURE = auto()
    FACTOR = auto()


TERMS = (Role.DEDUCTIBLE, Role.LIMIT, Role.CEILING, Role.WEIGHT, Role.EXPOSURE)
"""Each of these options is one number or the name of a column."""
IN_MONEY = (Role.AMOUNT, Role.UPPER, Role.DEDUCTIBLE, Role.LIMIT, Role.CEILING)
MAY_HAVE_NO_END = (Role.UPPER, Role.LIMIT, Role.CEILING)
