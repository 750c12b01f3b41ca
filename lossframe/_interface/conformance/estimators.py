"""Checks of an estimator: on claims that follow a law, it finds that law or says why it cannot."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from lossframe._claims.claims import Claims
from lossframe._claims.observed import observe
from lossframe._distributions.families.estimator import Estimator, Method
from lossframe._distributions.families.family import Family
from lossframe._distributions.registry.methods import _argument
from lossframe._distributions.registry.parsing import parse
from lossframe._errors import InputError, Unsuitable
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.matching import Matching
from lossframe._interface.conformance.failure import ConformanceError, Skipped
from lossframe._interface.conformance.trials import GEOMETRIC, WEIBULL, even, pickling
from lossframe._typing import Array

_TRUTH = (1.5, 1000.0)
_CLAIMS = 2000
_TOLERANCE = 0.02
# The search is not handed the truth, which would flatter a misfit that never changes.
_OFF = 1.3


class TrialBook(NamedTuple):
    where: str
    claims: Claims
    family: Family = WEIBULL
    truth: Sequence[float] = _TRUTH
    fixed: tuple[str, ...] = ()


def usage(estimator: Estimator) -> None:
    _method(estimator)


def recovery(estimator: Estimator) -> None:
    x = _amounts()
    counts = Claims(np.rint(even(GEOMETRIC.distribution(3.0), _CLAIMS)), counts=True)
    books = [
        TrialBook("complete claims", Claims(x)),
        TrialBook("complete claims, with the shape fixed", Claims(x), fixed=("shape",)),
        TrialBook("counts", counts, GEOMETRIC, (3.0,)),
    ]
    _recover(estimator, books)


def partial_claims(estimator: Estimator) -> None:
    _recover(estimator, list(_partial_books()))


def units(estimator: Estimator) -> None:
    factor = 1000.0
    _, before = _first_fit(estimator)
    book, after = _first_fit(estimator, factor)
    if not np.allclose(after, np.multiply(before, (1, factor)), rtol=2e-3):
        raise ConformanceError(
            f"{estimator.name} gives {_shown(book, before)}, and in a currency {factor:g} times "
            f"smaller {_shown(book, after)}. Compare ratios or chances, and build in no amount."
        )


def repeatability(estimator: Estimator) -> None:
    (book, first), (_, second) = (_first_fit(estimator) for _ in range(2))
    if list(first) != list(second):
        raise ConformanceError(
            f"{estimator.name} gives {list(first)} and then {list(second)} for the same "
            f"{book.where}. Keep no state, and draw no random numbers."
        )


def _method(estimator: Estimator) -> Method:
    text = estimator.example or estimator.name
    try:
        term, *others = parse(text)
        if others or term.name not in (estimator.name, *estimator.aliases):
            raise InputError("It names something else.")
        arguments = tuple(map(_argument, term.arguments or ()))
        estimator.check(*arguments)
    except InputError as error:
        raise ConformanceError(
            f"--method {text} is refused: {error.message} Set {estimator.name}.example to a use "
            "that works."
        ) from None
    return Method(estimator, arguments, text)


@cache
def _amounts() -> Array:
    return even(WEIBULL.distribution(*_TRUTH), _CLAIMS)


def _partial_books() -> Iterator[TrialBook]:
    x, place = _amounts(), np.arange(_CLAIMS)
    weight = np.where(place < _CLAIMS // 2, 5.0 * (place % 5 == 2), 1.0)
    yield TrialBook("claims with weights", Claims(x[weight > 0], weight=weight[weight > 0]))
    yield TrialBook("claims over a deductible", Claims(x[x > 400], deductible=400))
    yield TrialBook("claims under a limit", Claims(np.minimum(x, 1500), limit=1500))
    is_open = (place % 2 == 0) & (x > 800)
    yield TrialBook(
        "claims of which some are open", Claims(np.where(is_open, 800, x), open=is_open)
    )
    yield TrialBook("claims under a ceiling", Claims(x[x < 2000], ceiling=2000))
    lower = 250 * np.floor(x / 250)
    yield TrialBook("claims in bands", Claims(lower, upper=lower + 250))


def _recover(estimator: Estimator, books: list[TrialBook]) -> None:
    refusals = []
    for book in books:
        try:
            found = _fit(estimator, book)
        except Unsuitable as reason:
            refusals.append(str(reason))
            continue
        if not np.allclose(found, book.truth, rtol=_TOLERANCE, atol=0):
            raise ConformanceError(
                f"{estimator.name} gives {_shown(book, found)} for {book.where} that follow "
                f"{book.family.name} with {_shown(book, book.truth)}. Correct its misfit, or raise "
                "Unsuitable for such claims."
            )
    if len(refusals) == len(books):
        raise Skipped(f"it declines every trial book: {refusals[0]}")


def _first_fit(estimator: Estimator, factor: float = 1.0) -> tuple[TrialBook, Sequence[float]]:
    """A fit to claims that no Weibull law matches, so that the weighing of errors matters."""
    x, truth = _amounts()[::4], (_TRUTH[0], _TRUTH[1] * factor)
    claims, refusal = Claims(factor * x * (1 + x / 4000)), ""
    for fixed in ((), ("shape",)):
        book = TrialBook("complete claims", claims, WEIBULL, truth, fixed)
        try:
            return book, _fit(estimator, book)
        except Unsuitable as reason:
            refusal = refusal or str(reason)
    raise Skipped(f"it declines complete amounts: {refusal}")


def _fit(estimator: Estimator, book: TrialBook) -> Sequence[float]:
    """Raises `Unsuitable` only where the estimator itself does."""
    method, claims = _method(estimator), Experience(observe(book.claims, ordered=True))
    truth = dict(zip(book.family._names, book.truth, strict=True))
    before = claims.tested.x.copy(), claims.tested.survival.copy()
    try:
        matching = Matching(book.family, claims, method, {name: truth[name] for name in book.fixed})
        errors = matching._errors(book.truth)
    except Unsuitable as reason:
        if str(reason).strip():
            raise
        raise ConformanceError(f"{estimator.name} declines {book.where}, with no reason.") from None
    if not np.array_equal(before, (claims.tested.x, claims.tested.survival)):
        raise ConformanceError(f"{estimator.name} changes the claims, which all fits share.")
    if not all(map(math.isfinite, errors)):
        raise ConformanceError(
            f"{estimator.name} has the misfit {errors} at the true law of {book.where}. Where it "
            "cannot apply, raise Unsuitable with the reason."
        )
    try:
        return matching.best([_OFF * value for value in book.truth])[0]
    except Unsuitable as reason:
        raise ConformanceError(f"{estimator.name} fails on {book.where}: {reason}.") from None


def _shown(book: TrialBook, params: Sequence[float]) -> str:
    pairs = zip(book.family._names, params, strict=True)
    return ", ".join(f"{name}={value:.6g}" for name, value in pairs)


CHECKS = (usage, recovery, partial_claims, units, repeatability, pickling)
