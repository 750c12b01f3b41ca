"""The format1 files hold simulated claims. They must load for good: never regenerate them."""

import copy
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import lossframe as lf
from lossframe._exhibits.tables.text import full_sections
from lossframe._interface.shell import commands
from lossframe._results.loading import from_json
from lossframe._results.spreadsheet import fits_csv

AMOUNTS, COUNTS = (Path(__file__).with_name(n) for n in ("format1.json", "format1_counts.json"))


def edited(tmp_path, edit):
    document = json.loads(AMOUNTS.read_text())
    edit(document)
    (path := tmp_path / "result.json").write_text(json.dumps(document))
    return path


def test_format_1_still_means_the_same():
    result = lf.load(AMOUNTS)
    assert result.best.family == "lognormal"
    assert result["burr"].params["shape1"] == 1.2902597471623916
    assert np.sqrt(np.diag(result["burr"].cov)) == pytest.approx(
        [0.455308, 0.264672, 1063.128], rel=1e-5
    )
    assert [s.key["segment"] for s in result.segments] == ["Fire", "inf", "Motor"]
    assert result["inverse_pareto"].risk["cte"]["0.99"]["value"] == np.inf
    assert result["composite(weibull,lomax)"].pvalues["ks"] == 0.625
    assert result["poisson"].status == "failed"


@pytest.mark.parametrize("path", [AMOUNTS, COUNTS], ids=["amounts", "counts"])
def test_format_1_distributions_give_their_stored_figures(path):
    result = lf.load(path)
    for part in (result, *result.segments):
        for fit in (fit for fit in part if fit.rank):
            for measure, cells in fit.risk.items():
                for argument, cell in cells.items():
                    found = lf.risk(part.distribution(fit.family), measure, float(argument))
                    assert found == pytest.approx(cell["value"], rel=1e-8)
    assert json.loads(result.to_json()) == json.loads(path.read_text())


@pytest.mark.parametrize(
    ("families", "options"),
    [
        ("burr,splice(lognormal,gpd,at=2e3),mixture(exp,gamma),sqrt(weibull)", {"deductible": 50}),
        ("lognormal_pareto,density_hazard(weibull,lomax),pareto1", {"limit": 5000}),
        ("any,discretized(lognormal),zero_modified(nbinom)", {"counts": True}),
    ],
)
def test_a_loaded_result_is_the_same(tmp_path, families, options):
    x = np.ceil(np.random.default_rng(0).lognormal(6.5, 1.2, 200))
    made = lf.compare(x, families, **options)
    made.save(tmp_path / "result.json")
    loaded = pickle.loads(pickle.dumps(lf.load(tmp_path)))
    assert loaded.table.equals(made.table)
    assert repr(loaded) == repr(made)
    for ours, theirs in zip(loaded, made, strict=True):
        np.testing.assert_array_equal(ours.cov, theirs.cov)
        np.testing.assert_array_equal(ours.distribution.cdf(x), theirs.distribution.cdf(x))
    assert loaded.average.ppf(0.99) == made.average.ppf(0.99)


def test_sorting_the_keys_changes_nothing(tmp_path):
    (path := tmp_path / "sorted.json").write_text(
        json.dumps(json.loads(AMOUNTS.read_text()), sort_keys=True)
    )
    np.testing.assert_array_equal(lf.load(path)["burr"].corr, lf.load(AMOUNTS)["burr"].corr)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "damaged: it is empty"),
        (AMOUNTS.read_bytes()[:9000], "damaged: it is cut short"),
        (
            AMOUNTS.read_bytes().replace(b'"rank":', b"rank:"),
            "damaged: it is not valid JSON at line",
        ),
        (b"amount\n120\n", "not a lossframe result"),
        (b"[1, 2]", "not a lossframe result"),
        (b"[" * 100_000, "not a lossframe result"),
        (pickle.dumps({"format": 1}), "not a lossframe result"),
        (b'{"format": 2, "version": "9.1"}', "newer format 2 by lossframe 9.1"),
        (b'{"format": 1}', "damaged: version is missing"),
    ],
    ids=range(9),
)
def test_a_file_that_cannot_be_used_says_why(tmp_path, content, words):
    (path := tmp_path / "result.json").write_bytes(content)
    with pytest.raises(lf.InputError, match=words):
        lf.load(path)
    done = CliRunner().invoke(commands, ["price", str(path)])
    assert done.exit_code == 2
    assert words in done.stderr


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda d: d["fits"][0]["params"].update(sdlog=-1), "in fits[0], lognormal: sdlog must be"),
        (lambda d: d["fits"][0].update(family="gamma"), "those of gamma as installed"),
        (lambda d: d["fits"][1]["cov"].pop(), "fits[1].cov does not match"),
        (lambda d: d["segments"][1]["fits"][0].update(nll="low"), "segments[1].fits[0].nll"),
        (lambda d: d["fits"][0].update(weight=0.9), "add up to"),
    ],
)
def test_damage_is_located(tmp_path, edit, words):
    with pytest.raises(lf.InputError, match=f"is damaged: .*{re.escape(words)}"):
        lf.load(edited(tmp_path, edit))


def test_a_missing_plugin_is_named(tmp_path):
    def edit(document):
        document["fits"][3]["family"] = "log(champernowne)"
        document["environment"]["plugins"] = {"champernowne": "lossframe-extra 1.2"}

    with pytest.raises(
        lf.PluginError, match=r"not installed.*'champernowne' \(from lossframe-extra 1.2"
    ):
        lf.load(edited(tmp_path, edit))


def test_a_failed_fit_needs_no_plugin(tmp_path):
    result = lf.load(edited(tmp_path, lambda d: d["fits"][-1].update(family="champernowne")))
    assert result["champernowne"].status == "failed"


def test_a_missing_file_says_how_to_make_one(tmp_path):
    with pytest.raises(lf.InputError, match=r"Cannot read .*--out"):
        lf.load(tmp_path)


def places(value, path=()):
    """The path to every part of a document, with only the first item of each list."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(min(len(value), 1)):
            yield (*path, key)
            yield from places(value[key], (*path, key))


@pytest.mark.parametrize("path", [AMOUNTS, COUNTS], ids=["amounts", "counts"])
def test_whatever_loads_can_be_used(path):
    whole, refused = json.loads(path.read_text()), 0
    whole["segments"] = []
    for i, (*parents, key) in enumerate(places(whole)):
        document = node = copy.deepcopy(whole)
        for parent in parents:
            node = node[parent]
        node[key] = [None, "text", -1, [], {}, None][i % 6]
        if i % 6 == 5:
            del node[key]
        try:
            models = from_json(json.dumps(document).encode(), "it")
        except lf.LossframeError:
            refused += 1
            continue
        assert full_sections(models.document)
        assert fits_csv(models.document)
        assert models.distribution(models.named("average")).ppf(0.9) > 0
    assert refused > 100


def test_a_saved_quote_rebuilds_its_draws_and_its_prices():
    result = lf.load(AMOUNTS.with_name("format1_quote.json"))
    saved = result.to_dict()
    for found, cell in (
        (result.figure(lambda d: d.ppf(0.99)), saved["recommended"]["risk"]["var"]["0.99"]),
        (
            result.price("5m xs 5m, 2 at 100%", model="recommended").premium,
            saved["pricing"]["layers"][0]["premium"],
        ),
    ):
        ends = [cell[key] for key in ("value", "low", "high")]
        assert [found.value, found.low, found.high] == pytest.approx(ends, rel=1e-6)
