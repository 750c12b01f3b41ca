"""Pools rows whose figures are nearly the same, so that a large book prices as fast as a small."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lossframe._typing import Array, Codes

_LOG_RANGE = 750  # Beyond the log of any float


def pooled(
    columns: Sequence[Array], steps: Sequence[float], weight: Array, most: int
) -> tuple[Codes, list[Array]]:
    """Each row's group, and each group's figure in each column.

    A column's figures are put in bins of its step in logs, and stand at their weighted mean there.
    A figure that has its bin to itself stays exact. The steps double until there are `most` groups.
    """
    group = np.zeros(weight.size, dtype=np.intp)
    found = []
    for column, step in zip(columns, steps, strict=True):
        if column.min() == column.max():
            found.append(column)
            continue
        with np.errstate(divide="ignore", invalid="ignore"):
            bins = _dense(np.floor(np.clip(np.log(column), -_LOG_RANGE, _LOG_RANGE) / step))
            member = np.empty(bins.max() + 1)
            member[bins] = column
            apart = np.where(column == member[bins], 0.0, column - member[bins])
        found.append((member + np.bincount(bins, weight * apart) / np.bincount(bins, weight))[bins])
        group = _dense(group * member.size + bins)
    if group.max() >= most:
        return pooled(columns, [2 * step for step in steps], weight, most)
    row = np.empty(group.max() + 1, dtype=np.intp)
    row[group] = np.arange(group.size)
    return group, [column[row] for column in found]


def _dense(keys: Array | Codes) -> Codes:
    """Numbers whole keys from 0, in their order and with no gaps."""
    places = (keys - keys.min()).astype(np.intp)
    if places.max() > 20 * places.size + 100_000:
        return np.asarray(np.unique(places, return_inverse=True)[1])
    return np.asarray((np.cumsum(np.bincount(places) > 0) - 1)[places])
