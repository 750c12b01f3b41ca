"""From a file to Claims."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import Any

from lossframe._data.claims import Claims, Origin


def read(
    source: Any, *, column: str | None = None, paid: bool = False, counts: bool = False, **terms: Any
) -> Claims:
    """Read claims from a plain CSV file."""
    import pandas as pd

    table = pd.read_csv(source)
    name = column or str(table.columns[-1])
    given = {
        key: table[value] if value in table.columns else float(value)
        for key in ("deductible", "limit", "weight", "exposure")
        if (value := terms.get(key)) is not None
    }
    claims = Claims(table[name], paid=paid, counts=counts, **given)
    digest = hashlib.sha256(Path(source).read_bytes()).hexdigest()
    claims._origin = Origin(str(source), digest, name)
    return claims
