"""A factor with one level changes nothing, so both fitters must give the same findings."""

import numpy as np
import pandas as pd
import pytest

import lossframe as lf


def amounts(rng):
    """Limits keep the plain bootstrap off the core's batches, which draw other random numbers."""
    x = rng.lognormal(7, 1.1, 500)
    options = {"deductible": 150, "limit": 9000, "profile": "sdlog,shape"}
    return np.minimum(x[x > 150], 9000), "lognormal,weibull", options


def counts(rng):
    options = {"counts": True, "profile": "size"}
    return rng.negative_binomial(2, 0.5, 400), "poisson,negative_binomial", options


def nearly(record):
    if isinstance(record, dict):
        return {key: nearly(value) for key, value in record.items()}
    return pytest.approx(record, rel=1e-3) if isinstance(record, float) else record


@pytest.mark.parametrize("book", [amounts, counts])
def test_a_constant_factor_reproduces_the_plain_run(book):
    x, families, options = book(np.random.default_rng(5))
    frame = pd.DataFrame({"x": x, "zone": np.resize(["north", "south"], x.size)})

    def segment(**factors):
        """Only in a segment may a factor have one level."""
        run = {"column": "x", "by": "zone", "bootstrap": 40, "holdout": 0.3}
        return lf.compare(frame, families, **run, **options, **factors).segments[0].to_dict()

    plain, rated = segment(), segment(factors="zone")
    assert rated["factors"] and any(fit["profile"] for fit in plain["fits"])
    for one, other in zip(plain["fits"], rated["fits"], strict=True):
        assert "does not vary" in other["holdout"]["note"]
        other["holdout"]["note"] = one["holdout"]["note"]
        for key in ("nll", "criteria", "pvalues", "risk", "holdout", "bootstrap", "profile"):
            assert other[key] == nearly(one[key]), key
