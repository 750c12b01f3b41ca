import numpy as np
import pytest
from real_files import shared

import lossframe as lf
from lossframe._claims.cautions import cautions as notices


def cautions(claims):
    return [notice.text for notice in notices(claims)]


def real(name, column, **keywords):
    return " ".join(cautions(lf.read(shared(f"data/{name}.csv"), column=column, **keywords)))


def test_heaps_are_named():
    message = real("french_motor", "amount")
    assert "1,204 (18.1%), 1,128.12 (11.6%)" in message
    assert "fit tests" in message


@pytest.mark.parametrize(("name", "floor"), [("norwegian_fire", 500), ("soa_medical", 25000)])
def test_real_floors(name, floor):
    assert f"--deductible {floor};" in real(name, "loss")
    assert "--deductible" not in real(name, "loss", deductible=floor)


def test_a_trend_does_not_hide_a_floor():
    assert "--deductible 500;" in real("norwegian_fire", "loss", date="year", trend=0.05)


@pytest.mark.parametrize(("name", "column"), [("us_auto", "paid"), ("norwegian_fire", "excess")])
def test_real_files_without_faults(name, column):
    assert real(name, column) == ""


def test_undeclared_deductible_and_limit():
    losses = np.random.default_rng(1).lognormal(8, 1.5, 500)
    amounts = np.minimum(losses[losses > 2000], 50_000)
    floor, cap = cautions(lf.Claims(amounts))
    assert "--deductible 2000;" in floor
    assert "--limit 50000;" in cap
    assert cautions(lf.Claims(amounts, deductible=2000, limit=50_000)) == []


@pytest.mark.parametrize("size", [30, 200, 5000])
@pytest.mark.parametrize("places", [2, 0, -2, -3])
def test_ordinary_samples_raise_nothing_but_their_rounding(size, places):
    rng = np.random.default_rng(1)
    samples = [rng.lognormal(8, sdlog, size) for sdlog in (0.1, 0.5, 1, 2)]
    samples += [rng.gamma(shape, 1000, size) for shape in (0.5, 1, 2, 50)]
    found = [m for x in samples for m in cautions(lf.Claims(x.round(places)))]
    assert [m for m in found if places >= 0 or "--rounded" not in m] == []
