"""Plugins are installed as pip would leave them, in a folder that only one test can see."""

import sys
from pathlib import Path

import pytest

from lossframe._distributions.registry import loading

EXAMPLES = Path(__file__).parents[3] / "examples" / "plugins"


@pytest.fixture
def fresh_registry(monkeypatch):
    monkeypatch.delenv(loading.SWITCH, raising=False)
    monkeypatch.setattr(loading, "_registry", None)


@pytest.fixture
def install(tmp_path, monkeypatch, fresh_registry):
    site = tmp_path / "site"
    site.mkdir()
    modules = []

    def install(module, source):
        (site / f"{module}.py").write_text(source, "utf-8")
        metadata = site / f"{module}-1.0.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {module}\nVersion: 1.0\n")
        (metadata / "entry_points.txt").write_text(f"[lossframe]\nmain = {module}\n")
        modules.append(module)
        monkeypatch.syspath_prepend(site)
        loading._registry = None
        return site

    yield install
    for module in modules:
        sys.modules.pop(module, None)


@pytest.fixture
def example():
    """The source of an example plugin that is a single module."""
    return lambda name: next((EXAMPLES / name).glob("lossframe_*.py")).read_text("utf-8")
