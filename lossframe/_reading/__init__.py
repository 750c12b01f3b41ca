"""From a file to Claims. docs/input-files.md gives the rules.

source -> opening -> Table (delimited, workbook, frames) -> layout, columns -> Plan
       -> scan (numbers, labels) -> rows (notation, totals) -> assembly -> Claims
"""

from lossframe._reading.reader import read, segmented

__all__ = ["read", "segmented"]
