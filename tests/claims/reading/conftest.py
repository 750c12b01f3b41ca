import io

import pytest

import lossframe as lf


@pytest.fixture
def read():
    """Read claims from the text or bytes of a file."""

    def read(content, **keywords):
        raw = content.encode() if isinstance(content, str) else content
        return lf.read(io.BytesIO(raw), **keywords)

    return read


@pytest.fixture
def small_blocks(monkeypatch):
    """Put block boundaries inside small files."""
    monkeypatch.setattr("lossframe._claims.reading.source.BLOCK_BYTES", 257)
