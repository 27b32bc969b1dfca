"""A scenario as tables: the sheets of a workbook, or the CSV files in a folder."""
