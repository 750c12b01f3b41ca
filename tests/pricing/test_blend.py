"""The blend of experience and an exposure rate."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from shell import document, refusal, succeed

import lossframe as lf
from lossframe import plots

EXAMPLES = Path(__file__).parents[2] / "examples"
CLAIMS, PROFILE = EXAMPLES / "property_claims.csv", EXAMPLES / "property_profile.csv"
OWN = {"column": "Simulated loss", "date": "Year", "deductible": 1e5, "limit": "Sum insured"}
MARKET = {"limit_profile": PROFILE, "curve": "swissre(3)", "loss_ratio": 0.6}
LAYERS = ["1 xs 300k", "1 xs 4m", "1m xs 1m", "3m xs 2m", "4m xs 1m", "5m xs 20m"]


@cache
def run(**options):
    return lf.compare(CLAIMS, "lomax", **OWN, layer=LAYERS, basis="policy", **options)


def methods(**options):
    return [row["methods"] for row in run(**MARKET | options).to_dict()["pricing"]["layers"]]


def spread(cell):
    return np.log(cell["high"] / cell["low"]) / 3.92


def test_the_parts_are_what_each_gives_alone():
    alone, model = run().to_dict()["pricing"]["layers"], lf.exposure(PROFILE, "swissre(3)", 0.6)
    quoted = run(**MARKET).to_dict()["pricing"]["layers"]
    for layer, own, row in zip(LAYERS, alone, quoted, strict=True):
        assert row["methods"]["experience"] == own["expected_annual_loss"]
        assert row["methods"]["blend"] == row["expected_annual_loss"]
        ends = model.price(layer).expected_loss * np.exp([0, -0.3 * 1.96, 0.3 * 1.96])
        assert [*row["methods"]["exposure"].values()] == pytest.approx(ends, rel=0.02)


@pytest.mark.parametrize("doubt", [0.15, 0.3])
def test_each_counts_by_its_precision(doubt):
    low, high = methods(loss_ratio=0.9, benchmark_doubt=doubt)[:2]
    assert low["weight"] > high["weight"]
    for own in (low, high):
        error = spread(own["experience"])
        weight = own["weight"]
        assert weight == pytest.approx(doubt**2 / (doubt**2 + error**2), abs=0.05)
        expected = own["experience"]["value"] ** weight * own["exposure"]["value"] ** (1 - weight)
        assert own["blend"]["value"] == pytest.approx(expected, rel=0.005)
        assert spread(own["blend"]) == pytest.approx(np.sqrt(weight) * error, rel=0.15)


def test_the_layers_of_a_blend_add_up():
    *_, first, second, both, above = (own["blend"]["value"] for own in methods())
    assert first + second == pytest.approx(both)
    assert above == 0


@pytest.mark.parametrize("weight", [0, 0.4, 1])
def test_a_credibility_that_is_given(weight):
    for own in methods(credibility=weight)[:5]:
        expected = weight * own["experience"]["value"] + (1 - weight) * own["exposure"]["value"]
        assert own["blend"]["value"] == pytest.approx(expected, rel=1e-3)
        assert own["weight"] == pytest.approx(weight)


def test_a_given_credibility_holds_under_the_deductible_too():
    each = [
        run().price("200k xs 0", **MARKET, credibility=z).expected_loss.value for z in (0, 0.5, 1)
    ]
    assert each[1] == pytest.approx((each[0] + each[2]) / 2, rel=1e-3)


def test_a_disagreement_is_named():
    for ratio, disagree in ((0.6, False), (0.15, True), (2.5, True)):
        codes = [notice.code for notice in run(**MARKET | {"loss_ratio": ratio}).notices]
        assert ("methods_disagree" in codes) == disagree


def test_each_method_covers_the_risks_that_the_other_lacks():
    def high_layer(size, layer):
        profile = pd.DataFrame({"Sum insured": [1e6, size], "Premium": [2e7, 1e6]})
        market = MARKET | {"limit_profile": profile}
        return run().price(layer, **market).expected_loss.value, lf.exposure(
            profile, "swissre(3)", 0.6
        )

    found, model = high_layer(1e8, "10m xs 30m")
    assert found == pytest.approx(model.price("10m xs 30m").expected_loss, rel=1e-3)
    found, _ = high_layer(3e6, "2m xs 5m")
    assert found == pytest.approx(run().price("2m xs 5m").expected_loss.value, rel=0.05)


def test_a_saved_run_needs_its_profile_no_more(tmp_path):
    (profile := tmp_path / "profile.csv").write_bytes(PROFILE.read_bytes())
    options = OWN | MARKET | {"limit_profile": profile, "layer": "4m xs 1m, 1 at 100%"}
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    done = succeed("run", CLAIMS, *flags, "--basis=policy", "--families=lomax", "--out", tmp_path)
    assert "burning cost experience exposure blend weight" in " ".join(done.stdout.split())
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "weight of experience" in page and "Exposure rate by band" in page
    saved = json.loads((tmp_path / "result.json").read_text())["pricing"]["layers"]
    assert (
        document("run", tmp_path / "job.toml", "--out", tmp_path / "b")["pricing"]["layers"]
        == saved
    )
    profile.unlink()
    assert document("price", tmp_path)["layers"] == saved
    halved = document("price", tmp_path, "--loss-ratio", "30%")["layers"][0]["by_band"]
    assert halved == pytest.approx(np.array(saved[0]["by_band"]) / 2)
    [alone] = document("price", tmp_path, "--limit-profile", "")["layers"]
    assert "methods" not in alone
    assert alone["expected_annual_loss"] == saved[0]["methods"]["experience"]
    assert "cannot change the terms" in refusal("price", tmp_path, "--limit", "1m")
    assert "--credibility" in refusal("price", tmp_path, "--model", "empirical")


def test_a_profile_and_a_curve_in_memory_are_kept():
    market = {"limit_profile": pd.read_csv(PROFILE), "curve": lf.distribution("swissre", c=3)}
    result = lf.compare(CLAIMS, "lomax", **OWN, **MARKET | market, layer="1m xs 0", basis="policy")
    assert result.price("4m xs 1m").expected_loss.value == pytest.approx(
        methods()[4]["blend"]["value"]
    )


def test_the_plot_draws_each_method():
    from matplotlib.figure import Figure

    ax = plots.methods(run(**MARKET), ax=Figure().subplots())
    assert ax.get_legend_handles_labels()[1] == ["experience", "exposure", "blend", "burning cost"]
    with pytest.raises(lf.InputError, match="limit_profile"):
        plots.methods(run(), ax=Figure().subplots())


def test_refusals():
    with pytest.raises(lf.InputError, match="needs the frequency"):
        lf.compare(CLAIMS, "lomax", column="Simulated loss", layer=LAYERS, **MARKET)
    with pytest.raises(lf.InputError, match="needs limit_profile= and curve= and loss_ratio="):
        run(credibility=0.5)
