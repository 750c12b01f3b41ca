"""Each public file through every command, as a user would take it."""

import json

import pytest
from real_files import shared
from shell import document, invoke, succeed

pytestmark = pytest.mark.slow

AMOUNTS = [
    ("us_indemnity", "--column loss", "400 xs 100"),
    ("us_indemnity", "--column loss --limit limit", "400 xs 100"),
    ("us_auto", "--column paid", "10k xs 10k"),
    ("norwegian_fire", "--column excess", "40k xs 10k"),
    ("norwegian_fire", "--column loss --deductible 500", "40k xs 10k"),
    ("danish_fire", "", "30 xs 20"),
    ("french_motor", "", "400k xs 100k"),
    ("soa_medical", "--deductible 25k", "500k xs 500k"),
    ("danish_dated", "--deductible 1 --date date", "30 xs 20"),
    ("secura_motor", "--deductible 1.2m --date year", "5m xs 5m"),
    ("us_hurricanes", "", "500 xs 500"),
    ("australian_motor", "--column amount", "20k xs 10k"),
]
MODELS = ["best", "average", "finite_average", "empirical", "kde", "lognormal"]


@pytest.mark.parametrize(("name", "flags", "layer"), AMOUNTS)
def test_amounts(name, flags, layer, tmp_path):
    succeed("run", shared(f"data/{name}.csv"), *flags.split(), "--out", tmp_path)
    assert "<svg" in (tmp_path / "report.html").read_text("utf-8")
    largest = json.loads((tmp_path / "result.json").read_text())["data"]["summary"]["max"]
    assert "pure premium" in succeed("price", tmp_path, "--layer", layer, "--claims", 40).stdout
    for model in MODELS:
        asked = ("price", tmp_path, "--model", model, "--layer", layer)
        if (done := invoke(*asked)).exit_code:
            assert model == "finite_average" and "infinite mean" in done.stderr
            continue
        slow = ("--limit", layer.split()[0]) if model == "kde" else ()
        quote = document(*asked, "--claims", 40, "--levels", 0.99, *slow)
        [row], limits = quote["layers"], [row["limit"] for row in quote["limits"]]
        assert 0 < row["expected_loss"] <= row["limit"] * row["probability"]
        assert row["pure_premium"] == pytest.approx(40 * row["expected_loss"])
        assert limits[len(limits) // 2] < largest <= limits[-1] < 10 * largest
        drawn = invoke("simulate", tmp_path, "--model", model, "-n", 20)
        assert len(drawn.stdout.split()) == 21 or "say nothing beyond" in drawn.stderr


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("singapore_motor_counts", "--exposure exposure"),
        ("swedish_bus_counts", ""),
        ("australian_motor", "--exposure exposure"),
    ],
)
def test_counts(name, flags, tmp_path):
    counts, amounts = tmp_path / "counts", tmp_path / "amounts"
    path = shared(f"data/{name}.csv")
    succeed("run", path, "--counts", "--column", "claims", *flags.split(), "--out", counts)
    succeed("run", shared("data/us_hurricanes.csv"), "--families", "lognormal", "--out", amounts)
    assert len(succeed("simulate", counts, "-n", 20).stdout.split()) == 21
    for model in ("best", "average"):
        quote = document(
            "price", amounts, "--frequency", counts, "--frequency-model", model, "--limit", 500
        )
        expected = quote["frequency"]["mean"] * quote["cover"]["expected_loss"]
        assert quote["cover"]["pure_premium"] == pytest.approx(float(expected))
