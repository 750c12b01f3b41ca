"""Sums over whole numbers, at a cost that grows only with the log of how many there are."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lossframe._typing import Array

_STEPS = 32
_NODES = np.arange(_STEPS + 1.0)
_STRIDES = 2.0 ** np.arange(6)
_TOLERANCE = 1e-11  # any tighter, and the rounding error of a summed tail passes for roughness
_LAST_OCTAVE = 848  # one of the ends that growth by a third gives
_MOST_BLOCKS = 256  # at one depth; more means that the terms are noise, which halving cannot mend

LogTerms = Callable[[Array], Array]


def _rule(stride: int) -> Array:
    weights = np.where(_NODES % stride == 0, float(stride), 0.0)
    weights[[0, -1]] /= 2
    return weights


_RULES = np.array([_rule(int(stride)) for stride in _STRIDES])


def log_sum(log_terms: LogTerms, first: float, count: float) -> float:
    """The log of the sum of `count` terms from the whole number `first`; `count` may be inf.

    The terms must be a smooth function times a monotone one, so that no peak hides between nodes.
    """
    if count < math.inf:
        whole = int(count)
        widths = [2.0**bit for bit in range(whole.bit_length()) if whole >> bit & 1]
        # The widest of these blocks is cut into octaves, so that it is fine where it starts.
        octaves = [2.0**bit for bit in range(5, whole.bit_length() - 1)]
        widths = [32.0, *octaves, *widths[:-1]] if octaves else widths
        return (
            _total(_blocks(log_terms, first, np.array(widths), -math.inf)) if whole else -math.inf
        )
    total, low, high = -math.inf, 5, 9
    while True:
        doubling: Array = np.exp2(np.arange(low, high, dtype=np.float64))
        if low == 5:
            sums = _blocks(log_terms, first, np.append(32.0, doubling), total)
        else:
            sums = _blocks(log_terms, first + 2.0**low, doubling, total)
        total = _total(np.append(sums, total))
        earlier, before, last = map(float, sums[-3:])
        if not last > total - 40 and not last > before:
            return total
        # Under a power tail the octaves fall geometrically, and the rest follows from their ratio.
        fall = before - last
        if fall > 0 and (high == _LAST_OCTAVE or abs(earlier - before - fall) < 1e-11 * fall):
            return float(np.logaddexp(total, last - math.log(math.expm1(fall))))
        if high == _LAST_OCTAVE:
            return math.nan
        low, high = high, min(high + high // 3, _LAST_OCTAVE)


def _total(logs: Array) -> float:
    with np.errstate(invalid="ignore"):
        return float(np.logaddexp.reduce(logs))


def _blocks(log_terms: LogTerms, first: float, widths: Array, log_rest: float) -> Array:
    """The log sums of blocks that lie end to end, whose widths are powers of 2."""
    starts = first + np.append(0.0, np.cumsum(widths[:-1]))
    sums, owners = np.full(widths.size, -np.inf), np.arange(widths.size)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        while starts.size:
            logs, errors = _extrapolated(log_terms, starts, widths)
            scale = _total(np.concatenate([logs, sums, [log_rest]]))
            rough = (errors > scale + math.log(_TOLERANCE)) & (widths > 1e-14 * starts)
            rough &= starts.size < sums.size + _MOST_BLOCKS
            np.logaddexp.at(sums, owners[~rough], logs[~rough])
            widths, owners = np.repeat(widths[rough] / 2, 2), np.repeat(owners[rough], 2)
            starts = np.repeat(starts[rough], 2)
            starts[1::2] += widths[1::2]
    return sums


def _extrapolated(log_terms: LogTerms, starts: Array, widths: Array) -> tuple[Array, Array]:
    """A sum is the trapezoid rule with a step of 1, but for its ends. Rules with longer steps are
    extrapolated to it by Neville's scheme. Returns the logs of the sums and of their errors."""
    steps = np.maximum(widths / _STEPS, 1.0)
    logs = log_terms((starts[:, None] + steps[:, None] * _NODES).ravel()).reshape(-1, _STEPS + 1)
    is_short = widths <= _STEPS
    logs = np.where(is_short[:, None] & (widths[:, None] <= _NODES), -np.inf, logs)
    largest = np.maximum(logs.max(axis=1), -1e300)
    terms = np.exp(logs - largest[:, None])
    table, squares, target = _RULES @ terms.T, _STRIDES[:, None] ** 2, steps**-2.0
    for k in range(1, _STRIDES.size):
        before = table[0]
        gain = (squares[:-k] - target) / (squares[k:] - squares[:-k])
        table = table[:-1] + gain * (table[:-1] - table[1:])
    sums = np.where(
        is_short, terms.sum(axis=1), table[0] + (terms[:, 0] - terms[:, -1]) / 2 / steps
    )
    errors = np.where(is_short, 0.0, np.abs(table[0] - before))
    scale = largest + np.log(steps)
    return scale + np.log(np.maximum(sums, 0.0)), scale + np.log(errors)
