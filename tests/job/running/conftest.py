import json

import numpy as np
import pandas as pd
import pytest

import lossframe as lf

FAMILIES = "lognormal,weibull,log(gamma),exp_lognormal"


@pytest.fixture(scope="session")
def frame():
    rng = np.random.default_rng(3)
    return pd.DataFrame({"paid": rng.lognormal(7, 1.3, 600), "line": rng.choice(list("abc"), 600)})


@pytest.fixture(scope="session")
def analyse(frame):
    """The document of a job with every stage: fits, holdout, replicates and segments."""

    def analyse(families=FAMILIES, **where):
        options = {"column": "paid", "by": "line", "holdout": 0.2, "bootstrap": 40}
        return json.loads(lf.compare(frame, families, **options, **where).to_json())

    return analyse


@pytest.fixture(scope="session")
def on_one_thread(analyse):
    return analyse(jobs=1)
