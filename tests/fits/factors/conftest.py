import numpy as np
import pandas as pd
import pytest

import lossframe as lf


@pytest.fixture(scope="session")
def book():
    """Lognormal losses, and counts, whose relativities are known."""
    rng, size = np.random.default_rng(17), 1500
    frame = pd.DataFrame(
        {
            "zone": rng.choice(["A", "B", "C"], size, p=[0.5, 0.3, 0.2]),
            "use": rng.choice(["private", "trade"], size, p=[0.7, 0.3]),
            "age": rng.uniform(0, 10, size).round(2),
            "years": rng.uniform(0.2, 1, size).round(2),
            "excess": rng.choice([100.0, 300.0, 600.0], size),
        }
    )
    logs = frame.zone.map({"A": 0, "B": 0.5, "C": -0.4}) + 0.3 * (frame.use == "trade")
    logs += 0.05 * frame.age
    frame["loss"] = np.exp(7 + logs + 0.9 * rng.standard_normal(size))
    frame["claims"] = rng.poisson(frame.years * np.exp(logs) * rng.gamma(2, 0.25, size))
    return frame


@pytest.fixture(scope="session")
def saved(book, tmp_path_factory):
    """A folder with the book, a run of its amounts and a run of its counts."""
    folder = tmp_path_factory.mktemp("factors")
    book.to_csv(file := folder / "book.csv", index=False)
    common = {"factors": "zone,use,age", "jobs": 1}
    lf.compare(file, "lognormal,gamma", column="loss", deductible="excess", **common).save(
        folder / "amounts.json"
    )
    counts = {"column": "claims", "counts": True, "exposure": "years"}
    lf.compare(file, "poisson,negative_binomial", **counts, **common).save(folder / "counts.json")
    return folder
