"""Each made-up file in shared/inputs/answers.csv gives its value, or a refusal that it allows."""

import json
import shlex

import pytest
from real_files import rows, shared
from shell import invoke


@pytest.mark.parametrize("row", rows("inputs/answers.csv"), ids=lambda row: row["arguments"])
def test_the_answer(row, monkeypatch):
    monkeypatch.chdir(shared("inputs"))
    done = invoke("run", *shlex.split(row["arguments"]), "--json")
    if done.exit_code or not row["key"]:
        assert done.exit_code == 2 and row["or_refuse_naming"], done.output
        assert row["or_refuse_naming"] in done.stderr
        return
    found = json.loads(done.stdout)
    for key in row["key"].split("."):
        found = found[int(key) if key.isdecimal() else key]
    assert found == pytest.approx(float(row["value"]), rel=float(row["tolerance"]))
