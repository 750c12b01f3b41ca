"""One rule: a flag or a keyword replaces that option alone."""

import json
from pathlib import Path

import pytest
from shell import document, refusal, succeed

import lossframe as lf

CLAIMS = Path(__file__).parents[2] / "examples/claims.csv"
LAYER = "40k xs 10k"
READING = [CLAIMS, "--column", "Amount", "--deductible", "Excess", "--families", "lomax"]
ASSUMED = ["--inflation", "10%", "--claims", 40, "--loading", "20%"]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    succeed("run", *READING, *ASSUMED, "--layer", LAYER, "--levels", 0.5, "--out", folder)
    return folder


def loss(pricing):
    return pricing["layers"][0]["expected_annual_loss"]["value"]


def as_run(saved):
    return json.loads((saved / "result.json").read_text("utf-8"))["pricing"]


def test_naming_the_layer_again_drops_no_assumption(saved):
    assert document("price", saved, "--layer", LAYER) == as_run(saved)
    quote = lf.load(saved).price(LAYER)
    assert quote.expected_loss.value == pytest.approx(loss(as_run(saved)), rel=1e-12)


def test_price_says_what_it_kept(saved):
    said = succeed("price", saved, "--layer", "1k xs 1k", "--loading", "5%").stderr
    assert "Kept from the run: --inflation 10% --claims 40\n" in said


def test_a_flag_replaces_its_own_option_alone(saved):
    assert loss(document("price", saved, "--claims", 80)) == pytest.approx(2 * loss(as_run(saved)))
    doubled = lf.load(saved).price(LAYER, 80).expected_loss.value
    assert doubled == pytest.approx(2 * loss(as_run(saved)))


def test_empty_text_takes_a_saved_option_away(saved):
    fresh = document("run", *READING, "--claims", 40, "--loading", "20%", "--layer", LAYER)
    assert document("price", saved, "--inflation", "") == fresh["pricing"]


def test_claims_and_frequency_are_one_option(saved, tmp_path):
    lf.compare([0, 1, 2, 3, 4] * 20, "poisson").save(tmp_path / "counts.json")
    priced = document("price", saved, "--frequency", tmp_path / "counts.json")
    assert loss(priced) == pytest.approx(loss(as_run(saved)) * 2 / 40, rel=1e-6)


def test_the_deductible_and_levels_of_price_are_never_those_of_the_run(saved):
    said = succeed("price", saved).stderr.splitlines()[0]
    assert said.startswith("Kept") and "--deductible" not in said and "--levels" not in said
    assert "50%" not in json.dumps(document("price", saved)["layers"])


def test_a_flag_or_keyword_overrules_a_job_file(saved):
    by_flag = document("run", saved / "job.toml", "--layer", "1k xs 1k", "--seed", 0)
    by_keyword = lf.compare(saved / "job.toml", layer="1k xs 1k")
    fresh = document("run", *READING, *ASSUMED, "--layer", "1k xs 1k", "--levels", 0.5)
    assert by_flag["pricing"] == json.loads(by_keyword.to_json())["pricing"] == fresh["pricing"]
    assert by_flag["settings"] == fresh["settings"]


def test_a_keyword_at_its_default_still_overrules(tmp_path):
    succeed("run", *READING, "--seed", 5, "--confidence", 0.9, "--out", tmp_path)
    for settings in (
        document("run", tmp_path / "job.toml", "--seed", 0)["settings"],
        json.loads(lf.compare(tmp_path / "job.toml", seed=0).to_json())["settings"],
    ):
        assert (settings["seed"], settings["confidence"]) == (0, 0.9)


@pytest.fixture
def by_policy(tmp_path, monkeypatch):
    """A run of 20 policies, each with 2 claims a year by a saved result of counts."""
    monkeypatch.chdir(tmp_path)
    lf.compare([0, 1, 2, 3, 4] * 20, "poisson").save("counts.json")
    counted = ["--frequency", "counts.json", "--frequency-model", "poisson", "--policies", 20]
    succeed("run", *READING, *counted, "--layer", LAYER, "--out", "run")
    return tmp_path / "run"


@pytest.mark.parametrize("flags", [["--claims", 4], ["--frequency", ""], ["--layer", ""]])
def test_a_job_file_is_overruled_as_a_saved_run_is(by_policy, flags):
    flags = [*flags, "--inflation", "5%"]
    assert document("run", by_policy / "job.toml", *flags)["pricing"] == document(
        "price", by_policy, *flags
    )


def test_going_back_to_the_dates_takes_away_all_that_described_the_count(tmp_path):
    """Five years of 20 claims each, all over the same deductible, are 20 claims a year."""
    rows = [f"{2020 + i % 5},{1000 + 37 * i}" for i in range(100)]
    (file := tmp_path / "dated.csv").write_text("\n".join(["Year,Amount", *rows]))
    reading = [file, "--date", "Year", "--deductible", 1000, "--families", "exponential"]
    counted = ["--claims", 3, "--policies", 50, "--counted-in-file"]
    succeed("run", *reading, *counted, "--layer", "1k xs 1k", "--out", tmp_path)
    for pricing in (
        document("price", tmp_path, "--frequency", ""),
        document("run", tmp_path / "job.toml", "--frequency", "")["pricing"],
    ):
        assert pricing["frequency"]["mean"] == pytest.approx(20)
    assert lf.load(tmp_path).price("1k xs 1k", "").kept == ()


def test_kept_policies_under_a_new_frequency_are_warned_of(by_policy):
    quote = lf.load(by_policy).price(LAYER, 4)
    assert quote.expected_loss.value == pytest.approx(2 * loss(as_run(by_policy)), rel=1e-6)
    assert quote.notices[0].code == "kept_policies" and "policies=1" in quote.warnings[0]
    assert "the run's --policies 20" in succeed("price", by_policy, "--claims", 4).stderr
    for quiet in ({}, {"frequency": 4, "policies": 1}):
        assert "policies" not in " ".join(lf.load(by_policy).price(LAYER, **quiet).warnings)


def test_a_kept_frequency_that_is_not_there_is_named_as_the_runs(by_policy, monkeypatch):
    monkeypatch.chdir(by_policy)
    with pytest.raises(lf.InputError, match=r"The run took its frequency from 'counts.json'"):
        lf.load(by_policy).price(LAYER)


@pytest.mark.parametrize(
    ("line", "said"),
    [("out = 3", "takes a path"), ("families = 3", "3"), ("progress = 1", "only in Python")],
)
def test_a_job_file_with_a_value_of_the_wrong_kind_is_refused(tmp_path, line, said):
    job = tmp_path / "job.toml"
    job.write_text(f"file = '{CLAIMS}'\ncolumn = 'Amount'\n{line}", "utf-8")
    assert said in refusal("run", job)


def test_an_unknown_keyword_is_a_type_error_too():
    with pytest.raises(TypeError, match="Did you mean 'column'"):
        lf.read(CLAIMS, colum="Amount")


def test_a_file_named_like_a_flag_keeps_its_name():
    with pytest.raises(lf.InputError, match=r"all --paid\.csv"):
        lf.read("all --paid.csv")


def test_other_counts_under_the_same_name_are_refused(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save_counts(text):
        Path("counts.csv").write_text("claims\n" + text * 20)
        lf.compare("counts.csv", "poisson", counts=True).save("counts.json")

    save_counts("0\n1\n2\n")
    succeed("run", *READING, "--frequency", "counts.json", "--layer", LAYER, "--out", "run")
    before = loss(document("price", "run"))
    save_counts("0\n10\n20\n")
    assert "now holds the counts of another file" in refusal("price", "run")
    asked = document("price", "run", "--frequency", "counts.json")
    assert loss(asked) == pytest.approx(10 * before)


def test_a_kept_count_of_other_claims_is_warned_of(saved):
    result = lf.load(saved)
    assert result.price(LAYER, above="5k").notices[0].code == "kept_frequency"
    for quiet in ({}, {"above": "5k", "frequency": 9}):
        assert "kept_frequency" not in [one.code for one in result.price(LAYER, **quiet).notices]


def test_a_reason_goes_with_the_value_that_it_was_for(tmp_path):
    job = tmp_path / "job.toml"
    lines = f"file = '{CLAIMS}'", "column = 'Amount'", "families = 'lomax'", "claims = 40"
    job.write_text("\n".join([*lines, "[why]", "claims = 'Plan'", "column = 'Gross'"]))
    assert document("run", job, "--claims", 20)["settings"]["why"] == {"column": "Gross"}


def test_a_flags_name_is_turned_into_its_keyword(saved):
    with pytest.raises(TypeError, match="In Python it is frequency="):
        lf.load(saved).price(LAYER, claims=3)
