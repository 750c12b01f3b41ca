"""What a result document of format 1 must hold. docs/result-format.md says what it all means."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

from lossframe._results.shapes import (
    FIGURE,
    FINITE,
    FLAG,
    NUMBER,
    SHARE,
    SIZE,
    TEXT,
    WHOLE,
    Damage,
    Each,
    Nullable,
    Value,
    between,
    check,
    one_of,
)
from lossframe._settings import SHOWN_TESTS
from lossframe._typing import Block, Entry


def _is_numeral(value: Any) -> bool:
    try:
        return isinstance(value, str) and math.isfinite(float(value))
    except ValueError:
        return False


def _figures(names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), FIGURE)


_STATUS = one_of("ok", "boundary", "failed")
_ERROR = Nullable(between(0, math.inf, "a number, 0 or more"))
_SPREAD = {"se": _ERROR, **_figures("low high")}
_STATISTICS = _figures("count? sum? mean? se? sd? min? q1? median? q3? max? skewness? kurtosis?")
_YEAR = dict.fromkeys(["n", "sum", "mean", "min", "q1", "median", "q3", "max"], NUMBER)
_DATA = {
    **dict.fromkeys(("source", "sha256", "column"), Nullable(TEXT)),
    **dict.fromkeys(("n", "deductible", "censored"), SIZE),
    "counts": FLAG,
    "rows": WHOLE,
    "dropped": Each(SIZE),
    "summary": {**_STATISTICS, "log?": Nullable({k.rstrip("?"): FIGURE for k in _STATISTICS})},
    "notes": [TEXT],
    "deductibles?": {"x": [SIZE], "share": [SIZE]},
    "timeline?": Nullable({"months": Each(SIZE), "years": Each(_YEAR)}),
}
_ENTRY = {"family": TEXT, "status": _STATUS, "note": TEXT, "k": FINITE, "fixed": [TEXT]}
_ENTRY_PARTS = {
    "params": Each(FINITE),
    "se": Each(Nullable(between(5e-324, math.inf, "a number above 0"))),
    "cov": [[FIGURE]],
    **dict.fromkeys(("derived", "criteria"), Each(FIGURE)),
    "pvalues": Each(Nullable(SHARE)),
    "risk": Each(Each({**_figures("value arp"), **_SPREAD, "delta?": _SPREAD})),
}
_FAILED = dict.fromkeys(("rank", "nll", "weight"), Value("null", lambda value: value is None))
_FITTED = {
    "rank": WHOLE,
    "nll": FINITE,
    "weight": SHARE,
    "tail_index": between(0, math.inf, "a number, 0 or more"),
    "remarks": [TEXT],
    "wald": Each(_figures("low high p p_one?")),
    "same_as?": TEXT,
    "profile?": Each(_figures("low high")),
}
# What a fit must also have where its block has the section of that name
_WITH_SECTION: dict[str, dict[str, Any]] = {
    "frequencies": {"expected": [SIZE]},
    "holdout": {
        "holdout": {
            "status": _STATUS,
            "note": TEXT,
            **_figures("nll statistic p"),
            "quantiles": Each(FIGURE),
        }
    },
    "bootstrap": {
        "bootstrap": {
            "wins": SHARE,
            **dict.fromkeys(("failed", "boundary", "failed_simulations"), WHOLE),
            "params": Each(_SPREAD),
        }
    },
}
_BLOCK = {
    "data": _DATA,
    "empirical": Each(Each(FIGURE)),
    "fits": [{**_ENTRY, **_ENTRY_PARTS}],
    "verdict": [TEXT],
    "warnings": [TEXT],
}
_AVERAGED = _figures("value low high")
_ANALYSED = {
    "tests": [
        {"smaller": TEXT, "larger": TEXT, "statistic": SIZE, "df": WHOLE, "p": SHARE, "edge": FLAG}
    ],
    "average": Nullable(
        {
            "models": Each(SHARE),
            "left_out": WHOLE,
            "infinite_mean": {"models": [TEXT], "weight": SHARE},
            "risk": Each(
                Each(
                    {
                        **_AVERAGED,
                        "arp": FIGURE,
                        "finite?": Nullable({**_AVERAGED, "weight": SHARE}),
                    }
                )
            ),
        }
    ),
    "references?": Each({"risk": Each(Each(_figures("value arp")))}),
    "frequencies?": {
        "counts": [SIZE],
        "labels": [TEXT],
        "observed": [SIZE],
        "exposure": Nullable(SIZE),
    },
    "holdout?": {
        **dict.fromkeys(("fitted", "held_out"), SIZE),
        **dict.fromkeys(("from", "test"), Nullable(TEXT)),
        "quantiles": Each(FIGURE),
    },
    "bootstrap?": {"replicates": WHOLE, "wins_by": TEXT},
}
_THRESHOLD = {"threshold": SIZE, "claims": SIZE}
_SHAPES = [{**_THRESHOLD, **_figures("shape se")}]
_NUMERAL = Value("a number as text", _is_numeral)
_DOCUMENT = {
    "version": TEXT,
    "settings": {
        **dict.fromkeys(("rank_by", "weight_by"), TEXT),
        "families": Nullable(TEXT),
        "figures": [{"measure": TEXT, "argument": _NUMERAL, "label": TEXT}],
        "confidence": between(1e-300, 1 - 1e-16, "a number between 0 and 1"),
        "profile": [TEXT],
        "holdout": Nullable(SHARE),
        "holdout_latest": FLAG,
        "bootstrap": Nullable(WHOLE),
        "seed": WHOLE,
    },
    "environment": {
        **dict.fromkeys(("python", "numpy", "instruction_set"), TEXT),
        "plugins": Each(TEXT),
    },
    **_BLOCK,
    "tail": Nullable(
        {"mean_excess": [{**_THRESHOLD, "value": FIGURE}], "hill": _SHAPES, "gpd": _SHAPES}
    ),
    "steps": {
        "x": [SIZE],
        "survival": [SHARE],
        "mean": Nullable([SIZE]),
        "greenwood": Nullable([FIGURE]),
        "known_until": FIGURE,
        "complete": FLAG,
    },
    "segments": [{"key": Each(TEXT), **_BLOCK}],
}


def blocks_of(document: Block) -> list[tuple[str, Block]]:
    """The whole file and each segment, with the start of the path to its parts."""
    return [("", document), *((f"segments[{i}].", b) for i, b in enumerate(document["segments"]))]


def validate(document: Block) -> None:
    """Raises `Damage` for anything that could fail later, or give a figure that is not so."""
    check(document, _DOCUMENT)
    _holds(bool(document["fits"]), "fits is empty")
    steps = document["steps"]
    sizes = {len(steps[key] or steps["x"]) for key in ("x", "mean", "greenwood")}
    sizes.add(len(steps["survival"]))
    _holds(len(sizes) == 1, "the lists in steps differ in length")
    _holds(all(a <= b for a, b in pairwise(steps["x"])), "steps.x is out of order")
    _holds(all(a >= b for a, b in pairwise(steps["survival"])), "steps.survival rises")
    if tail := document["tail"]:
        hill, excess, gpd = (
            [r["threshold"] for r in tail[k]] for k in ("hill", "mean_excess", "gpd")
        )
        rows = tail["hill"] + tail["gpd"]
        _holds(all(r["shape"] is None or r["se"] is not None for r in rows), "tail lacks an se")
        _holds(hill == excess and set(gpd) <= set(hill), "the thresholds in tail disagree")
    for path, block in blocks_of(document):
        _holds(bool(block["fits"] or block["warnings"]), f"{path}fits is empty, with no reason")
        if block["fits"]:
            _check_block(block, document["settings"], path)


def _check_block(block: Block, settings: dict[str, Any], path: str) -> None:
    check(block, _ANALYSED, path.rstrip("."))
    _holds(block["data"]["n"] > 0, f"{path}data.n is 0")
    fitted = [entry for entry in block["fits"] if entry["status"] != "failed"]
    tables = {"empirical": block["empirical"]}
    for i, entry in enumerate(block["fits"]):
        where = f"{path}fits[{i}]"
        _holds((entry["status"] != "failed") == (i < len(fitted)), f"{where} is out of order")
        check(entry, _FITTED if i < len(fitted) else _FAILED, where)
        if i < len(fitted):
            _check_entry(entry, block, i, where)
            tables[f"fits[{i}].risk"] = entry["risk"]
    if fitted:
        total = math.fsum(entry["weight"] for entry in fitted)
        _holds(abs(total - 1) < 1e-6, f"the weights in {path}fits add up to {total:g}, not 1")
        _holds(block["average"] is not None, f"{path}average is null")
        tables["average.risk"] = block["average"]["risk"]
    tables |= {f"references.{k}.risk": v["risk"] for k, v in block.get("references", {}).items()}
    for name, table in tables.items():
        for asked in settings["figures"]:
            measure, argument = asked["measure"], asked["argument"]
            _holds(argument in table.get(measure, ()), f"{path}{name} has no {measure} {argument}")
    if cells := block.get("frequencies"):
        lists = [cells[key] for key in ("counts", "labels", "observed")]
        lists += [entry["expected"] for entry in fitted]
        _holds(len(set(map(len, lists))) == 1 and bool(lists[0]), f"{path}frequencies lacks cells")
    for level in block.get("holdout", {}).get("quantiles", ()):
        check(level, _NUMERAL, f"a level in {path}holdout.quantiles")


def _check_entry(entry: Entry, block: Block, place: int, where: str) -> None:
    for section, shape in _WITH_SECTION.items():
        if section in block or shape.keys() & entry.keys():
            check(entry, shape, where)
    names, first = list(entry["params"]), block["fits"][0]
    _holds(entry["rank"] == place + 1, f"{where}.rank should be {place + 1}")
    _holds(entry["se"].keys() == set(names), f"{where}.se does not match its params")
    sizes = {len(entry["cov"]), *map(len, entry["cov"])}
    _holds(sizes == {len(names)}, f"{where}.cov does not match its params")
    _holds(place > 0 or "same_as" not in entry, f"{where}.same_as has no earlier fit to name")
    _holds(entry["criteria"].keys() == first["criteria"].keys(), f"{where}.criteria is incomplete")
    tests = {name for name in SHOWN_TESTS if name in entry["criteria"] and "bootstrap" in block}
    _holds(tests <= entry["pvalues"].keys(), f"{where}.pvalues is incomplete")


def _holds(condition: bool, otherwise: str) -> None:
    if not condition:
        raise Damage(otherwise)
