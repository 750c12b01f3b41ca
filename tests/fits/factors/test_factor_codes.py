"""Codes that have lost or gained zeros between the fit and the prediction."""

import io

import numpy as np
import pandas as pd
import pytest
from shell import document, succeed

import lossframe as lf

MEANS = [200, 500, 900]


def claims(codes):
    rows = (f"{c},{m * x}" for c, m in zip(codes, MEANS, strict=True) for x in (0.5, 0.8, 1, 1.7))
    return "\n".join(["Zone,Amount", *rows])


def fitted(codes):
    """A gamma's fitted mean for each level is that of its claims."""
    return lf.fit(lf.read(io.StringIO(claims(codes)), factors="levels(Zone)"), "gamma")


@pytest.mark.parametrize(
    ("levels", "asked"),
    [
        (["01", "02", "10"], [1, 2, 10]),
        (["01", "02", "10"], ["1.0", "002", "10.00"]),
        (["1", "2", "10"], ["01", "002", "010"]),
        (["00", "1.10", "X"], [0.0, 1.1, "x"]),
        (["01", "1", "02"], ["01", 1.0, 2]),
    ],
)
def test_codes_match_by_value(levels, asked):
    fit = fitted(levels)
    for risks in (
        pd.DataFrame({"Zone": asked}),
        io.StringIO("\n".join(map(str, ["Zone", *asked]))),
    ):
        np.testing.assert_allclose(fit.predict(risks), MEANS, rtol=1e-5)
    assert [fit.at({"Zone": code}).mean() for code in asked] == pytest.approx(MEANS, rel=1e-5)


@pytest.mark.parametrize("code", ["001", "2.000", "20", "Z2"])
def test_a_code_that_could_be_two_levels_or_none_is_refused(code):
    with pytest.raises(lf.InputError, match=f"no .*Zone.* of '{code}'"):
        fitted(["01", "1", "02"]).at({"Zone": code})


def test_codes_on_the_command_line(tmp_path):
    (file := tmp_path / "claims.csv").write_text(claims(["01", "02", "10"]))
    (quotes := tmp_path / "quotes.csv").write_text("Zone\n1\n2\n10\n")
    succeed("run", file, "--factors", "levels(Zone)", "--families", "gamma", "--out", tmp_path)
    written = pd.read_csv(
        io.StringIO(succeed("predict", tmp_path, quotes, "--model", "best").stdout)
    )
    assert written.iloc[:, 1].tolist() == pytest.approx(MEANS, rel=1e-4)
    flags = "--layer", "1m xs 0", "--claims", 1, "--model", "best", "--for", "Zone=2"
    [layer] = document("price", tmp_path, *flags)["layers"]
    assert layer["pure_premium"] == pytest.approx(500, rel=1e-3)
