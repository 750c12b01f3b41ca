"""The page as text: its sections, its command, and results that are hard to draw."""

import copy
import html
import json
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from real_files import shared

import lossframe as lf
from lossframe._exhibits.report.page import report_html
from lossframe._interface.shell.run import run
from lossframe._numbers import exact, figure
from lossframe._records.codec import typed
from lossframe._records.run import Document
from lossframe._results.models import Models


def sections(page):
    return re.findall(r'<section id="(\w+)">', page)


def plots_in(page):
    return re.findall(r'role="img" aria-label="([^"]*)"', page)


def text_of(page, id):
    return html.unescape(re.sub("<.*?>", "", re.search(f'<pre id="{id}">(.*?)</pre>', page)[1]))


def test_sections_come_in_order(full):
    page = full._report_html()
    assert " ".join(sections(page)) == (
        "verdict tail fit risk data ranking parameters holdout bootstrap segments reproduce"
    )
    assert len(plots_in(page)) == 2 + 4 + 8 + 4 + 2
    assert full.to_dict()["data"]["sha256"] in page
    ids = re.findall(r' id="([^"]*)"', page)
    assert len(ids) == len(set(ids))


def test_a_loaded_result_gives_the_same_report(full, tmp_path):
    full.save(tmp_path / "result.json")
    lf.load(tmp_path / "result.json").report(tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == full._report_html()


def test_threads_and_the_callers_style_change_nothing(plain):
    alone = plain._report_html()
    style = {"font.size": 20, "text.color": "w", "axes.edgecolor": "w", "text.usetex": True}
    with matplotlib.rc_context(style), ThreadPoolExecutor(2) as pool:
        assert set(pool.map(lambda _: plain._report_html(), range(2))) == {alone}


def test_drawing_libraries_load_only_to_draw_and_matplotlib_never(tmp_path):
    program = """
import sys, lossframe as lf
result = lf.compare([1, 2, 3, 5, 8, 13, 21, 34], "lognormal")
repr(result)
assert not {"matplotlib", "jinja2"} & set(sys.modules)
result._repr_html_()
assert "matplotlib" not in sys.modules
result.report(sys.argv[1])
assert not {"matplotlib", "scipy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program, tmp_path / "report.html"], check=True)
    assert "lognormal" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_command_and_the_call_repeat_the_run(tmp_path, monkeypatch, amounts):
    monkeypatch.chdir(tmp_path)
    kinds = np.resize(["a b", "it's", "c"], amounts.size)
    pd.DataFrame({"paid $; x": amounts.round(2), "kind": kinds}).to_csv("-a b.csv", index=False)
    result = lf.compare(
        "-a b.csv",
        "lognormal,log(gamma)",
        where={"kind": ["a b", "it's"]},
        deductible=100.125,
        by="kind",
        risk="var,cte(0.9),lev(1e4)",
        levels=[0.5, 0.995],
        rank_by="aic",
        holdout=0.25,
        seed=7,
    )
    page, first = result._report_html(), json.loads(result.to_json())
    outcome = CliRunner().invoke(run, shlex.split(text_of(page, "command"))[2:])
    assert outcome.exit_code == 0, outcome.output
    again = json.loads((tmp_path / "out" / "result.json").read_text(encoding="utf-8"))
    assert (again["fits"], len(again["segments"])) == (first["fits"], 2)
    assert "verdict" in sections((tmp_path / "out" / "report.html").read_text(encoding="utf-8"))
    called = eval(text_of(page, "call"), {"lossframe": lf})
    assert json.loads(called.to_json())["fits"] == first["fits"]


def test_a_run_in_which_every_fit_failed(amounts):
    result = lf.compare(amounts / 1e4, "log(gamma)")
    page = result._report_html()
    assert sections(page) == ["verdict", "data", "ranking", "reproduce"]
    for shown in (page, result._repr_html_(), result.fits[0]._repr_html_()):
        assert "Not fitted" in shown or "FAILED" in shown
        assert "every amount to be above 1" in shown


def test_segments_report_alone_even_where_they_were_not_fitted(amounts):
    claims = pd.DataFrame({"paid": amounts, "class": ["few"] * 2 + ["many"] * 398})
    result = lf.compare(claims, "lognormal", column="paid", by="class")
    few, many = result.segments
    assert "not fitted" in result._report_html()
    assert "Too few claims" in few._report_html()
    assert "Too few claims" in few._repr_html_()
    page = many._report_html()
    assert "class = many" in page
    assert len(plots_in(page)) == 6


def test_a_model_that_raises_costs_only_its_own_curves(plain, markup):
    models = copy.copy(plain._models)

    def law(model):
        if model.name == "gamma":
            raise ValueError(markup)
        return plain.distribution(model.name)

    models.distribution = law
    page = report_html(models)
    assert f"gamma could not be drawn.</b> ValueError: {markup}" in html.unescape(page)
    assert "<img" not in page
    assert plots_in(page) == plots_in(plain._report_html())


@pytest.mark.parametrize(
    "claims",
    [
        lf.Claims([1, 2, 3, 4, 50]),
        lf.Claims([5] * 98 + [6, 6]),
        lf.Claims([5, 5, 9, 9, 9, 9], limit=9),
        lf.Claims([2, 3, 4, 20, 30, 45], deductible=[1, 1, 1, 10, 10, 10]),
        lf.Claims([1, 2, 4, 8, 30, 90], weight=[3.5, 2, 1, 0.5, 0.1, 0.01]),
        lf.Claims(np.geomspace(1e-30, 1e30, 60)),
        lf.Claims(1e9 + np.arange(60)),
    ],
    ids=["five", "two amounts", "one exact", "gap", "weights", "wide", "narrow"],
)
def test_odd_claims_break_no_plot(claims):
    page = lf.compare(claims, "lognormal,inverse_exponential,gpd")._report_html()
    outlines = "".join(re.findall(r' d="([^"]*)"', page))
    assert "CTE 99% by model" in plots_in(page)
    assert "could not be drawn" not in page
    assert not re.search("nan|inf", outlines)


def test_counts_get_rootograms():
    result = lf.compare(shared("data/swedish_bus_counts.csv"), counts=True, column="claims")
    drawn = plots_in(result._report_html())
    assert f"Rootogram of {result.best.family}" in drawn
    assert "QQ plot" not in drawn


def test_hundreds_of_segments_and_models_stay_small(plain):
    document = plain.to_dict()
    segment = {key: document[key] for key in ("data", "empirical", "fits", "verdict", "warnings")}
    document["segments"] = [{**segment, "key": {"zone": f"zone {i}"}} for i in range(500)]
    document["fits"] = document["fits"] + [
        {**document["fits"][2], "family": f"m{rank}", "rank": rank} for rank in range(4, 401)
    ]
    page = report_html(Models(typed(document, Document), {}))
    assert ">zone 499<" in page
    assert ">m400<" in page
    assert len(page.encode()) < 1_200_000


def test_a_headline_that_the_claims_contradict_says_so(amounts):
    assert (
        ", far higher"
        in lf.compare(amounts, "exponential", tail_index="40..50", threshold=1)._report_html()
    )


def test_a_notebook_shows_estimates_and_keeps_names_as_text(plain, amounts, awkward, markup):
    assert f"<td>{np.log(amounts).mean():.3f}</td>" in plain["lognormal"]._repr_html_()
    for shown in (awkward._repr_html_(), awkward["refusing"]._repr_html_()):
        assert "<img" not in shown
        assert markup in html.unescape(shown)
    assert "\x1b" not in repr(awkward)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (figure(1234567.8, 21_000), "1,235,000"),
        (figure(2.48453, 0.043), "2.485"),
        (figure(7.0), "7"),
        (exact(0.01), "0.01"),
    ],
)
def test_figures_are_rounded_to_their_error(text, expected):
    assert text == expected
