"""Each warning that recommends a flag is followed, and the result must then be right."""

import re
import shlex

import numpy as np
import pytest
from real_files import shared
from shell import document, succeed

import lossframe as lf

LOSSES = np.random.default_rng(1).lognormal(8, 1.5, 4000).round(2)


def advice(found, flag):
    """The first use of a flag in the warnings, as words for a shell."""
    text = re.search(rf"{flag} ('[^']*'|[^\s;]+)", " ".join(found["warnings"]))
    return shlex.split(text[0].rstrip(".,"))


def followed(path, flag, *flags):
    run = ("run", path, "--families", "lognormal", *flags)
    after = document(*run, *advice(document(*run), flag))
    assert flag not in " ".join(after["warnings"])
    return after


def saved(tmp_path, text):
    (tmp_path / "claims.csv").write_text(text)
    return tmp_path / "claims.csv"


def column(tmp_path, amounts):
    return saved(tmp_path, "loss\n" + "\n".join(map(str, amounts)))


def is_the_truth(found):
    params = found["fits"][0]["params"]
    return params == pytest.approx({"meanlog": 8, "sdlog": 1.5}, abs=0.15)


@pytest.mark.parametrize("given", [(), ("--deductible", 100)])
def test_a_floor(tmp_path, given):
    assert is_the_truth(followed(column(tmp_path, LOSSES[LOSSES > 2000]), "--deductible", *given))


@pytest.mark.parametrize("given", [(), ("--limit", "1m")])
def test_a_cap(tmp_path, given):
    assert is_the_truth(followed(column(tmp_path, np.minimum(LOSSES, 8000)), "--limit", *given))


def test_a_cap_on_payments():
    found = followed(shared("inputs/paid_capped.csv"), "--limit", "--paid", "--deductible", 500)
    assert (found["settings"]["limit"], found["data"]["censored"]) == ("9500", 10)
    assert found["fits"][0]["risk"]["var"]["0.99"]["value"] == pytest.approx(67_370, rel=1e-4)


def test_two_currencies(tmp_path):
    rows = [
        f"{'EUR' if i % 2 else 'JPY'},{x * (1 if i % 2 else 160)}" for i, x in enumerate(LOSSES)
    ]
    assert is_the_truth(followed(saved(tmp_path, "\n".join(["Currency,Loss", *rows])), "--where"))


def test_a_date_order(tmp_path):
    rows = [f"0{1 + i % 9}/0{1 + i % 2}/2023,{x}" for i, x in enumerate(LOSSES[:90])]
    path = saved(tmp_path, "\n".join(["Date,Loss", *rows]))
    found = followed(path, "--date-format", "--date", "Date", "--by", "year")
    assert found["data"]["timeline"]["months"] == {"2023-01": 45, "2023-02": 45}


def test_an_average_with_no_mean(tmp_path):
    lf.compare(LOSSES[:25], "lognormal,inverse_pareto").save(path := tmp_path / "result.json")
    before = document("price", path, "--model", "average")
    after = document("price", path, *advice(before, "--model"))
    assert before["mean"] == "inf"
    assert after["mean"] == pytest.approx(lf.load(path)["lognormal"].distribution.mean())


def test_a_layer_under_the_deductible(tmp_path):
    lf.compare(LOSSES, "lognormal", deductible=2000).save(path := tmp_path / "result.json")
    price = ("price", path, "--layer", "1k xs 500")
    after = document(*price, *advice(document(*price), "--above"))
    expected = np.clip(LOSSES - 500, 0, 1000).mean()
    assert after["layers"][0]["expected_loss"] == pytest.approx(expected, rel=0.05)


def test_a_fit_whose_p_values_would_be_slow(tmp_path):
    run = ("run", column(tmp_path, LOSSES[:100]), "--families", "lognormal", "--method", "moments")
    flag = re.search(r"--bootstrap\s\d+", succeed(*run).stdout)[0].split()
    assert document(*run, *flag)["fits"][0]["pvalues"]["ks"] > 0.05
