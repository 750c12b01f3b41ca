"""The plugin page quotes files, and must keep up with them."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize(
    "name",
    [
        "examples/plugins/power-weibull/pyproject.toml",
        "examples/plugins/power-weibull/lossframe_power_weibull.py",
        "examples/plugins/log-skew-normal/lossframe_log_skew_normal.py",
        "lossframe/_interface/scaffold/templates/cython/kernel.pyx.tmpl",
    ],
)
def test_the_page_quotes_the_real_file(name):
    assert (ROOT / name).read_text("utf-8") in (ROOT / "docs/plugins.md").read_text("utf-8")
