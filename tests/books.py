"""Simulated books of business whose true price is known, and their quotes.

A `Business` says how claims arise, which terms they meet, how they are recorded and what is asked.
The truth comes from SciPy and a recursion of its own, and from nothing in lossframe.

`python tests/books.py [COMBINATIONS] [BOOKS]` quotes many books of random businesses, and prints
the bias and the coverage of each. With a third argument, `young`, their claims are young.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, fields, replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import integrate, stats
from young_claims import VALUED, settled, valuations

import lossframe as lf

PRICED, YEARS = 2025, 10
LIMIT, ATTACHMENT, ANNUAL_DEDUCTIBLE = 50_000.0, 50_000.0, 100_000.0
LAWS = {  # Of class A, in the money of the year being priced
    "lognormal": stats.lognorm(1.5, scale=np.exp(9)),
    "lomax": stats.lomax(1.8, scale=18_000),
    "weibull": stats.weibull_min(0.65, scale=14_000),
}
RELATIVITY_OF_B, HEAP, HEAP_SHARE = 6.0, 22_000.0, 0.15
TERMS = {  # What each class may have: one of these for each risk, in the money of the day
    "deductible": {
        "one": ([5000], [5000]),
        "high": ([40_000], [40_000]),
        "mixed": ([1000, 5000, 15_000], [1000, 5000, 15_000]),
        "by class": ([1000], [20_000]),
    },
    "limit": {
        "one": ([400_000], [400_000]),
        "mixed": ([60_000, 200_000, np.inf], [60_000, 200_000, np.inf]),
        "by class": ([30_000], [np.inf]),
    },
    "ceiling": {"one": ([1e6], [1e6]), "by class": ([40_000], [np.inf])},
}
BAND_EDGES = np.array([0, 2500, 10_000, 25_000, 50_000, 100_000, 250_000, 600_000, np.inf])
CHOICES = {
    "law": list(LAWS),
    "claims": [60, 300],
    "classes": ["one", "rated", "pooled"],
    "deductible": [None, *TERMS["deductible"]],
    "limit": [None, *TERMS["limit"]],
    "ceiling": [None, None, None, *TERMS["ceiling"]],
    "paid": [False, False, True],
    "inflation": [None, "trend", "levels", "rates", "months", "index and trend"],
    "growth": [None, "premium", "quarters", "rate changes", "young"],
    "years": ["calendar", "treaty", "labels"],
    "variation": [0.0, 0.0, 0.2],
    "recording": [None, "rounded", "bands", "open", "grouped", "heaped", "undated", "mistyped"],
    "asked": ["book", "book", "book", "annual terms", "segment", "risk"],
    "model": ["recommended", "recommended", "recommended", "family"],
}


@dataclass(frozen=True)
class Business:
    law: str = "lognormal"
    claims: int = 300
    """Ground-up, in the year being priced."""
    classes: str = "one"
    """`rated` and `pooled` books have a class B, which only the first gives as a factor."""
    deductible: str | None = None
    limit: str | None = None
    ceiling: str | None = None
    paid: bool = False
    inflation: str | None = None
    growth: str | None = None
    years: str = "calendar"
    variation: float = 0.0
    """Of the mean count from year to year."""
    recording: str | None = None
    asked: str = "book"
    """A `segment` or a `risk` is class B. A risk has its frequency from a result of counts."""
    model: str = "recommended"
    history: str | None = None
    """Young claims come as `valuations`, those with a `change of reserves`, or once `settled`."""

    def __str__(self):
        own = ((field, getattr(self, field.name)) for field in fields(self))
        return ", ".join(f"{f.name}={value}" for f, value in own if value != f.default) or "plain"

    @property
    def makes_sense(self):
        tops = self.limit, self.ceiling
        is_by_class = "by class" in (self.deductible, *tops)
        needs_factor = is_by_class or self.model == "family"
        return not (
            (self.classes == "one" and (is_by_class or self.asked in ("segment", "risk")))
            or (self.classes == "pooled" and needs_factor and self.asked != "segment")
            or (self.classes != "rated" and self.asked == "risk")
            or (self.deductible == "high" and (self.recording == "heaped" or "by class" in tops))
            or (self.paid and not self.deductible)
            or (self.recording == "heaped" and (self.inflation or self.paid))
        )

    @property
    def layer(self):
        if self.asked != "annual terms":
            return lf.Layer(LIMIT, ATTACHMENT)
        return lf.Layer(LIMIT, ATTACHMENT, ANNUAL_DEDUCTIBLE, self.claims / 3 * LIMIT)


def random_business(rng):
    """The classes are drawn once, since far more of the other choices make sense with factors."""
    classes = str(rng.choice(CHOICES["classes"]))
    while True:
        chosen = {key: own[rng.integers(len(own))] for key, own in CHOICES.items()}
        if (found := Business(**chosen | {"classes": classes})).makes_sense:
            return found


def young_business(rng):
    """Development refuses factors, ceilings, and amounts that are known only in part."""
    while True:
        history = str(rng.choice(["valuations", "change of reserves", "settled"]))
        found = replace(random_business(rng), ceiling=None, recording=None, history=history)
        if found.classes != "rated" and found.growth != "young":
            return found


def survival(business, x):
    """The claims a year that exceed an amount above the heap, in the classes that are priced."""
    law, count = LAWS[business.law], business.claims
    count *= 1 - HEAP_SHARE * (business.recording == "heaped")
    if business.classes == "one":
        return count * law.sf(x)
    of_a = 0.0 if business.asked in ("segment", "risk") else law.sf(x)
    return count / 2 * (of_a + law.sf(x / RELATIVITY_OF_B))


@cache
def true_price(business):
    if business.asked != "annual terms":
        return integrate.quad(partial(survival, business), ATTACHMENT, ATTACHMENT + LIMIT)[0]
    # Panjer's recursion, on the losses to the layer rounded to a fiftieth of its limit
    layer, step = business.layer, LIMIT / 50
    exceeding = survival(business, ATTACHMENT + step * (np.arange(50) + 0.5))
    mean, sizes = exceeding[0], -np.diff(exceeding, append=0.0) / exceeding[0]
    spread = business.variation**2
    a, b = mean * spread / (1 + mean * spread), mean * (1 - spread) / (1 + mean * spread)
    chances = np.zeros(round((layer.aad + layer.aal) / step))
    chances[0] = (1 + mean * spread) ** (-1 / spread) if spread else np.exp(-mean)
    for total in range(1, chances.size):
        k = np.arange(1, min(total, 50) + 1)
        chances[total] = ((a + b * k / total) * sizes[k - 1]) @ chances[total - k]
    paid = np.clip(step * np.arange(chances.size) - layer.aad, 0, None)
    return float(paid @ chances + layer.aal * (1 - chances.sum()))


class Book(NamedTuple):
    claims: pd.DataFrame
    options: dict
    """The keywords of `lf.compare` that describe the claims."""
    policies: pd.DataFrame
    """The count of filed claims and the exposure, by class and year."""


def book_of(business, seed):
    rng = np.random.default_rng(seed)
    years = np.arange(PRICED - YEARS, PRICED + 1)
    volume = (1.06 if business.growth else 1.0) ** (years - PRICED)
    reported = np.append(np.ones(YEARS - 2), [0.9, 0.6] if business.growth == "young" else [1, 1])
    exposure, spread = volume[:-1] * reported, business.variation**2
    luck = rng.gamma(1 / spread, spread, YEARS) if spread else 1.0
    year = np.repeat(years[:-1], rng.poisson(business.claims * exposure * luck))
    size, start = year.size, "07-01" if business.years == "treaty" else "01-01"
    elapsed = rng.random(size)
    is_b = (rng.random(size) < 0.5) & (business.classes != "one")
    growth = 1.05 if business.inflation else 1.0
    scale = np.where(is_b, RELATIVITY_OF_B, 1.0) * growth ** (year + elapsed - PRICED - 0.5)
    loss = scale * LAWS[business.law].rvs(size, random_state=rng)
    if business.recording == "heaped":
        loss[rng.random(size) < HEAP_SHARE] = HEAP
    first_days = np.array([f"{one}-{start}" for one in year], dtype="datetime64[D]")
    dates = first_days + (365 * elapsed).astype(int)
    frame = pd.DataFrame({"class": np.where(is_b, "B", "A"), "loss": loss, "year": year})
    frame["date"] = year if business.years == "labels" else dates
    options = {"column": "loss", "date": "date"}
    options |= {"year_start": start} if business.years == "treaty" else {}
    for name, kinds in TERMS.items():
        if kind := getattr(business, name):
            of_a, of_b = (rng.choice(own, size) for own in kinds[kind])
            frame[name], options[name] = np.where(is_b, of_b, of_a).astype(float), name
    frame["cut"] = frame.get("deductible", 0) + 4 * scale * LAWS[business.law].rvs(
        size, random_state=rng
    )
    if business.history:
        ends = [np.datetime64(f"{one}-{start}") - 1 for one in years[1:]]
        frame, options = _young(
            business, frame.assign(time=year + elapsed - years[0]), ends, options, rng
        )
    else:
        frame = frame[(loss > frame.get("deductible", 0)) & (loss <= frame.get("ceiling", np.inf))]
    counts = frame.groupby(["class", "year"]).size().unstack(fill_value=0)
    policies = counts.reindex(columns=years[:-1], fill_value=0).stack().reset_index(name="claims")
    policies["exposure"] = exposure[policies.year - years[0]]
    frame, recording = _recorded(business, frame.drop(columns="year"), rng)
    options |= (
        recording | _inflation(business, years, start) | _volume(business, years, volume, reported)
    )
    options |= {"factors": "class"} if business.classes == "rated" else {}
    return Book(frame.reset_index(drop=True), options, policies)


def _young(business, frame, ends, options, rng):
    if business.history == "settled":
        frame, more = settled(frame, ends, rng), {"reported": "settled", "as_at": str(ends[-1])}
    else:
        frame, more = valuations(frame, ends, rng, business.history != "valuations"), VALUED
    return frame.drop(columns="time"), options | more


def _recorded(business, frame, rng):
    """As the file shows the claims that reached it, and the keywords that say how."""
    frame, options, how = frame.copy(), {}, business.recording
    cut = frame.pop("cut")
    if how == "open":  # Some claims are cut short at an amount that owes nothing to their own.
        frame["status"] = np.where(cut < frame.loss, "open", "closed")
        frame["loss"], options["open"] = np.minimum(frame.loss, cut), "status=open"
    frame["loss"] = np.minimum(frame.loss, frame.get("limit", np.inf))
    if business.paid:
        options["paid"] = True
        for name in {"loss", "limit", "ceiling"} & set(frame):
            frame[name] -= frame.deductible
    if how in ("rounded", "grouped"):
        frame["loss"], options["rounded"] = (frame.loss / 1000).round() * 1000, 1000
    if how == "grouped":
        frame = frame.groupby(list(frame)).size().reset_index(name="number")
        options["weight"] = "number"
    if how == "bands":
        band = BAND_EDGES.searchsorted(frame.loss) - 1
        is_capped = frame.loss >= frame.get("limit", np.inf)
        frame["upper"], options["upper"] = (
            np.where(is_capped, np.inf, BAND_EDGES[band + 1]),
            "upper",
        )
        frame["loss"] = np.where(is_capped, frame.loss, BAND_EDGES[band])
    if how == "heaped":
        options["atoms"] = HEAP
    if how == "undated":
        frame["date"] = frame.date.mask(rng.random(len(frame)) < 0.15)
    if how == "mistyped":
        stray = 2003 if business.years == "labels" else np.datetime64("2003-03-14")
        frame.iloc[len(frame) // 2, frame.columns.get_loc("date")] = stray
    return frame, options


def _inflation(business, years, start):
    how, middle = (
        business.inflation,
        str(pd.Timestamp(f"{PRICED}-{start}") + pd.DateOffset(months=6)),
    )
    if how in (None, "trend"):
        return {"trend": 0.05, "trend_to": middle} if how else {}
    # The index needs volumes to name the year being priced, and level ones do that.
    options = {"volume": dict.fromkeys(years.tolist(), 1.0)}
    years = np.arange(years[0] - 3, PRICED + 2)
    if how == "months":
        months = pd.date_range(f"{years[0]}-01-01", f"{years[-1]}-12-01", freq="MS")
        levels = 150 * 1.05 ** (np.arange(months.size) / 12)
        return options | {"index": pd.DataFrame({"month": months, "CPI": levels})}
    if how == "rates":
        return options | {"index": pd.DataFrame({"year": years, "inflation": "5%"})}
    rise = 1.05 if how == "levels" else 1.03
    options["index"] = dict(zip(years.tolist(), 150 * rise ** (years - years[0]), strict=True))
    return options | ({} if how == "levels" else {"trend": 1.05 / 1.03 - 1})


def _volume(business, years, volume, reported):
    table = pd.DataFrame({"year": years, "premium": 1e6 * volume})
    if business.growth == "young":
        table["reported"] = np.append(reported, np.nan)
    if business.growth == "rate changes":
        table["rate_change"] = np.resize([0.1, -0.05, 0.08], years.size)
        table["premium"] *= np.cumprod(1 + table.rate_change)
    if business.growth == "quarters":
        first = f"{years[0]}Q{3 if business.years == 'treaty' else 1}"
        quarters = pd.period_range(first, periods=4 * years.size, freq="Q").astype(str)
        table = pd.DataFrame(
            {"quarter": quarters, "premium": np.repeat(table.premium.values / 4, 4)}
        )
    return {"volume": table} if business.growth else {}


def quote(business, seed, families=None):
    """The document of the price. `families` saves time where it is a short list."""
    book = book_of(business, seed)
    options = {**book.options, "layer": business.layer, "risk": [], "jobs": 1}
    if business.model == "family":
        families = business.law
    else:
        options["model"] = "recommended"
    if business.asked == "segment":
        options |= {"by": "class", "segment": "B", "factors": None}
    if business.asked != "risk":
        return lf.compare(book.claims, families, **options).to_dict()["pricing"]
    with tempfile.TemporaryDirectory() as folder:
        counts = {"column": "claims", "counts": True, "exposure": "exposure", "factors": "class"}
        fitted = lf.compare(book.policies, "poisson,negative_binomial", **counts, jobs=1)
        fitted.save(file := Path(folder, "counts.json"))
        options |= {"at": {"class": "B"}, "frequency": file, "counted_in_file": True}
        options["frequency_model"] = "negative_binomial" if business.variation else "poisson"
        return lf.compare(book.claims, families, **options).to_dict()["pricing"]


class Score(NamedTuple):
    median: float
    """Of the price over the truth."""
    held: float
    """The share of the 95% intervals that hold the truth. A quote with none counts as a miss."""
    refusals: list


def _outcome(business, families, seed):
    try:
        return quote(business, seed, families)["layers"][0]["expected_annual_loss"]
    except lf.LossframeError as error:
        return str(error)


def score(business, seeds, families=None, mapping=map):
    outcomes = list(mapping(partial(_outcome, business, families), seeds))
    prices, truth = [one for one in outcomes if isinstance(one, dict)], true_price(business)
    refusals = [one for one in outcomes if isinstance(one, str)]
    if not prices:
        return Score(np.nan, np.nan, refusals)
    held = [one["low"] is not None and one["low"] <= truth <= one["high"] for one in prices]
    return Score(np.median([one["value"] for one in prices]) / truth, np.mean(held), refusals)


def survey(combinations=60, books=100, choose=random_business):
    rng = np.random.default_rng(0)
    with ProcessPoolExecutor() as pool:
        for number in range(combinations):
            business = choose(rng)
            found = score(business, range(number * books, (number + 1) * books), mapping=pool.map)
            refused = (
                f"; {len(found.refusals)} refused: {found.refusals[0]}" if found.refusals else ""
            )
            print(f"{found.median:.3f} {found.held:.0%} {business}{refused}", flush=True)


if __name__ == "__main__":
    survey(*map(int, sys.argv[1:3]), *[young_business] * (sys.argv[3:] == ["young"]))
