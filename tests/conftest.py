import math

import pytest

from lossframe._interface.shell import output


@pytest.fixture(autouse=True)
def no_progress_by_the_clock(monkeypatch):
    """A slow run logs its progress now and then. Tests that count lines must not see that."""
    monkeypatch.setattr(output, "_LOG_SECONDS", math.inf)
