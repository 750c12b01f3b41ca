"""What calamine does not tell of a workbook, read from each format's own records."""
