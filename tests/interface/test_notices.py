"""Notices have codes, and name flags at the shell and keywords in Python."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from shell import document, refusal, succeed

import lossframe as lf
from lossframe._keywords import in_keywords

ROOT = Path(__file__).parents[2]
FLAG = re.compile(r"--[a-z]")


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    """Claims over 2,000 and capped at 50,000, with neither declared."""
    x = np.random.default_rng(1).lognormal(8, 1.5, 3000)
    path = tmp_path_factory.mktemp("notices") / "claims.csv"
    path.write_text("Amount\n" + "\n".join(f"{a:.2f}" for a in np.minimum(x[x > 2000], 50_000)))
    return path


def test_a_platform_can_act_on_a_notice(file, tmp_path):
    result = lf.compare(file, "lognormal")
    answers = {notice.code: notice.options for notice in result.notices}
    assert answers["undeclared_deductible"] == ["deductible"]
    assert answers["undeclared_limit"] == ["limit"]
    assert "add deductible=2000;" in result.warnings[0]
    assert not FLAG.search(" ".join([*map(str, result.notices), repr(result)]))
    assert "--deductible" not in result._repr_html_()
    result.save(tmp_path / "saved.json")
    assert lf.load(tmp_path / "saved.json").notices == result.notices
    answered = lf.compare(file, "lognormal", deductible=2000, limit=50_000)
    assert not [notice for notice in answered.notices if notice.code.startswith("undeclared")]


def test_the_shell_and_the_document_name_flags(file):
    found = document("run", file, "--families", "lognormal")
    assert "add --deductible 2000;" in found["warnings"][0]
    assert [notice["text"] for notice in found["notices"]] == found["warnings"]
    assert "Add --deductible." in refusal("run", file, "--paid")
    with pytest.raises(lf.InputError, match=r"^paid=True says .* Add deductible=\.$"):
        lf.read(file, paid=True)


def test_a_quote_has_the_notices_of_the_command_and_says_what_it_kept(file, tmp_path):
    result = lf.compare(file, "lognormal", frequency=40, inflation="10%", out=tmp_path)
    quote = result.price("1m xs 1m", loading="20%")
    said = document("price", tmp_path, "--layer", "1m xs 1m", "--loading", "20%")
    assert [notice.code for notice in quote.notices] == [one["code"] for one in said["notices"]]
    assert "beyond_largest_claim" in [notice.code for notice in quote.notices]
    assert not FLAG.search(" ".join(quote.warnings))
    assert quote.loaded_premium == pytest.approx(1.2 * said["layers"][0]["pure_premium"])
    assert set(quote.kept) == {"inflation='10%'", "frequency=40.0"} and "kept" in repr(quote)


def test_a_notice_that_a_quote_passes_on_keeps_the_options_that_answer_it(file):
    notices = lf.compare(file, "lognormal").price("10k xs 10k", 40).notices
    passed_on = {one.code: one.options for one in notices if one.text.startswith("From the run")}
    assert passed_on["undeclared_deductible"] == ["deductible"]
    assert passed_on["undeclared_limit"] == ["limit"]


def test_a_priced_run_says_each_warning_once(file, tmp_path):
    flags = "--families", "lognormal", "--claims", 9, "--layer", "1m xs 1m", "--out", tmp_path
    said, page = succeed("run", file, *flags).stderr, (tmp_path / "report.html").read_text("utf-8")
    for text in (said, page, str(lf.load(tmp_path).notices)):
        assert text.count("Claims start abruptly") == text.count("The largest claim is") == 1


def test_the_warnings_of_an_older_result_are_notices_too(file, tmp_path):
    older = lf.compare(file, "lognormal").to_dict()
    del older["notices"]
    (tmp_path / "result.json").write_text(json.dumps(older).replace("Infinity", '"inf"'))
    notice = lf.load(tmp_path).notices[0]
    assert (notice.code, notice.options) == ("uncoded", ["deductible"])


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("Add --date-format dmy, or --counts.", "Add date_format='dmy', or counts=True."),
        ("Add --years 2011-2019.", "Add years='2011-2019'."),
        ("Try --holdout 0.15.", "Try holdout=0.15."),
        ("Add --frequency or --claims.", "Add frequency=."),
        ("Keep one with --where 'A=--b'.", "Keep one with where='A=--b'."),
        ("The file's '--limit' needs --for.", "The file's '--limit' needs at=."),
        ("Use `lossframe run --counts`.", "Use `lossframe run --counts`."),
    ],
)
def test_wording(flags, keywords):
    assert lf.compare and in_keywords(flags) == keywords


def test_the_manual_lists_every_code():
    source = "".join(p.read_text("utf-8") for p in Path(lf.__file__).parent.rglob("*.py"))
    rows = re.findall(r"^\| (`.*?`) \|", (ROOT / "docs/notices.md").read_text("utf-8"), re.M)
    listed = set(re.findall(r"\w+", " ".join(rows))) - {"code", "text", "options"}
    assert listed == set(re.findall(r'\bcoded\(\s*"(\w+)"', source))
