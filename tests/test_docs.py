"""The examples in the manual run, and what it says of SciPy is true."""

import math
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import lossframe as lf

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True) for line in lines if line.startswith("lossframe ")]


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "python") or commands(page)],
    ids=lambda p: p.name,
)
def test_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "page.py").write_text("\n".join(blocks(page, "python")), "utf-8")
    for arguments in [*(["-m", *command] for command in commands(page)), ["page.py"]]:
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, f"{arguments}: {done.stderr[-2000:]}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


MAPPED = re.findall(
    r"^\| `(\w+)` \| ([\w, ]+) \|.* \| `(\w+\(.*)\)` \|$",
    (ROOT / "docs/families.md").read_text("utf-8"),
    re.M,
)


@pytest.mark.parametrize(("name", "parameters", "call"), MAPPED, ids=[row[0] for row in MAPPED])
def test_the_mapping_to_scipy(name, parameters, call):
    params = dict(zip(parameters.split(", "), (1.7, 0.8, 2.3), strict=False))
    if "scale" in params:
        call += "scale=scale" if call.endswith("(") else ", scale=scale"
    peer = eval(f"stats.{call})", {"stats": stats, "exp": math.exp, **params})
    x = peer.ppf([0.1, 0.5, 0.99])
    np.testing.assert_allclose(lf.distribution(name, **params).pdf(x), peer.pdf(x), rtol=1e-9)
