import json
import math

import numpy as np
import pytest
from click.testing import CliRunner

import lossframe as lf
from lossframe._interface.shell import commands
from lossframe._pricing.layer import layer_of


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Amounts above a deductible, whose average has an infinite mean, and counts with exposure."""
    folder, rng = tmp_path_factory.mktemp("saved"), np.random.default_rng(1)
    x = lf.distribution("lognormal", meanlog=8, sdlog=2).above(1000).rvs(120, rng)
    families = "lognormal,weibull,inverse_pareto"
    lf.compare(x, families, deductible=1000, by=["a", "b"] * 60).save(folder / "result.json")
    exposure = rng.uniform(0.2, 1, 500)
    counts = rng.poisson(0.3 * exposure)
    lf.compare(counts, "poisson,nbinom", exposure=exposure).save(folder / "counts.json")
    return folder


def invoke(command, path, *flags):
    return CliRunner().invoke(commands, [command, str(path), *map(str, flags)])


def priced(saved, *flags):
    done = invoke("price", saved, "--json", *flags)
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def test_prices_are_for_a_claim_that_reaches_the_file(saved):
    quote = priced(
        saved, "--model", "LN", "--layer", "40k xs 10k", "--claims", 30, "--limits", "5k,1m"
    )
    d = lf.load(saved)["lognormal"].distribution
    [layer], total = (
        quote["layers"],
        lf.aggregate(30, d, deductible=1e4, limit=4e4, counted_above=1000),
    )
    assert (quote["model"], quote["basis"]["above"]) == ("lognormal", 1000)
    assert layer["expected_loss"] == pytest.approx(d.layer(4e4, 1e4) / d.sf(1000))
    assert layer["pure_premium"] == pytest.approx(30 * layer["expected_loss"])
    assert layer["aggregate"]["risk"]["cte"]["0.995"] == pytest.approx(lf.risk(total, "cte", 0.995))
    assert [row["ilf"] for row in quote["limits"]] == pytest.approx(
        [1, d.above(1000).ilf(1e6, 5000)]
    )


def test_ground_up_inflation_and_segments(saved):
    quote = priced(
        saved, "--model", "weibull", "--above", 0, "--inflation", "10%", "--segment", "b"
    )
    assert quote["mean"] == pytest.approx(
        1.1 * lf.load(saved).segments[1]["weibull"].distribution.mean()
    )
    assert any("rests on the model alone" in warning for warning in quote["warnings"])


def test_a_result_of_counts_applies_to_each_policy(saved):
    counts = saved / "counts.json"
    quote = priced(saved, "--frequency", counts, "--policies", 100, "--limit", "50k")
    expected = 100 * lf.load(counts).best.params["mean"]
    assert "one unit of exposure" in quote["frequency"]["text"]
    assert quote["cover"]["pure_premium"] == pytest.approx(
        expected * lf.load(saved).distribution().lev(5e4)
    )


def test_an_infinite_average_shows_its_cause_and_the_rest(saved):
    quote, result = priced(saved, "--model", "average", "--claims", 5), lf.load(saved)
    assert quote["cover"]["pure_premium"] == quote["mean"] == "inf"
    assert quote["infinite_mean"]["weight"] == pytest.approx(result["inverse_pareto"].weight)
    finite = quote["finite_average"]["cover"]["pure_premium"]
    assert finite == pytest.approx(5 * result.distribution("finite_average").mean())


@pytest.mark.parametrize("model", ["best", "average", "finite_average", "empirical", "kde"])
def test_every_model_prices_and_simulates(saved, model):
    done = invoke("price", saved, "--model", model, "--layer", "4m xs 1m")
    assert done.exit_code == 0
    assert "reaches the file (above 1,000)" in " ".join(done.stdout.split())
    assert max(map(len, done.stdout.splitlines())) <= 80
    heading, *draws = invoke(
        "simulate", saved, "--model", model, "--n", 300, "--seed", 7
    ).stdout.split()
    assert heading == "amount"
    assert list(map(float, draws)) == lf.load(saved).distribution(model).rvs(300, 7).tolist()


def test_counts_are_simulated_as_whole_numbers(saved, tmp_path):
    done = invoke("simulate", saved / "counts.json", "--out", tmp_path / "draws.csv")
    heading, *draws = (tmp_path / "draws.csv").read_text().split()
    assert (done.stdout, heading, len(draws)) == ("", "count", 1000)
    assert all(map(str.isdigit, draws))


@pytest.mark.parametrize(
    ("text", "layer"),
    [
        ("4m xs 1m", (4e6, 1e6)),
        ("1.1M XS 250K", (1_100_000, 250_000)),
        ("4,000,000 x 1e6", (4e6, 1e6)),
        ("4mxs1m", (4e6, 1e6)),
        ("unlimited xs .5bn", (math.inf, 5e8)),
    ],
)
def test_layers_are_read_as_written(text, layer):
    assert layer_of(text) == lf.Layer(*layer) == layer_of(str(layer_of(text)))


@pytest.mark.parametrize(
    ("command", "flags", "words"),
    [
        ("price", ["--layer", "4m"], "LIMIT xs ATTACHMENT"),
        ("price", ["--layer", "1,5m xs 1m"], "takes an amount"),
        ("price", ["--layer", "0 xs 1m"], "above 0"),
        ("price", ["--limits", "1,000,000"], "Commas separate"),
        ("price", ["--inflation", "5"], "such as 5%"),
        ("price", ["--claims", "nan"], "finite and above 0"),
        ("price", ["--claims", "3", "--levels", "99"], "between 0 and 1"),
        ("price", ["--policies", "9"], "Add --frequency"),
        ("price", ["--model", "burr"], "no fit"),
        ("price", ["--segment", "c"], "no segment"),
        ("price", ["--model", "empirical", "--above", "0"], "nothing under"),
        ("simulate", ["--n", "0"], "1 or more"),
        ("simulate", ["--seed", "-1"], "0 or more"),
    ],
)
def test_bad_flags_are_refused(saved, command, flags, words):
    done = invoke(command, saved, *flags)
    assert (done.exit_code, done.stdout) == (2, "")
    assert words in done.stderr


def test_amounts_and_counts_cannot_change_places(saved):
    assert "as --frequency" in invoke("price", saved / "counts.json").stderr
    assert "result of counts" in invoke("price", saved, "--frequency", saved).stderr
