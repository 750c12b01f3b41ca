"""From a file to Claims. docs/input-files.md gives the rules.

source -> opening -> SourceTable (delimited, sheet, frames, parquet) -> layout, columns
       -> ColumnPlan -> scan (numbers, labels) -> rows (notation, bands, summaries, doubts)
       -> assembly -> Claims
"""

from lossframe._claims.reading.reader import read, segmented

__all__ = ["read", "segmented"]
