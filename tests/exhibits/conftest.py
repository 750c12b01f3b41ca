from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import lossframe as lf
from lossframe.plugin import Family, Parameter

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "claims.csv"
MARKUP = '<img src=x onerror="alert(1)"></script>$a_b^$ {{7*7}} [red]'


@pytest.fixture
def ax():
    return Figure().add_subplot()


@pytest.fixture(scope="session")
def amounts():
    return np.random.default_rng(1).lognormal(7, 1.2, 400)


@pytest.fixture(scope="session")
def plain(amounts):
    """inverse_exponential has an infinite mean."""
    return lf.compare(amounts, "lognormal,gamma,inverse_exponential")


@pytest.fixture(scope="session")
def full():
    """A run that has every section."""
    return lf.compare(
        EXAMPLE,
        "lognormal,burr,gamma,weibull,inverse_exponential",
        column="Amount",
        deductible="Excess",
        limit="Limit",
        date="Date",
        by="Class",
        holdout=0.2,
        bootstrap=39,
        profile=0.99,
    )


@pytest.fixture(scope="session")
def markup():
    return MARKUP


@pytest.fixture(scope="session")
def awkward(tmp_path_factory, amounts):
    """Markup in the names of the file, its column and a segment, and in a plugin's message."""

    class Refusing(Family):
        name = "refusing"
        parameters = (Parameter("scale", "scale"),)

        def logpdf(self, x, scale):
            raise ValueError(MARKUP)

        logsf = logpdf

    path = tmp_path_factory.mktemp("awkward") / "it's & $x$ {{7}}.csv"
    classes = np.resize([MARKUP, "火災\u202e\x1b[31m"], amounts.size)
    pd.DataFrame({MARKUP: amounts.round(2), "class": classes}).to_csv(path, index=False)
    return lf.compare(path, ["lognormal", Refusing()], column=MARKUP, by="class")
