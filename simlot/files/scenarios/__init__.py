"""A scenario in its forms: TOML, JSON, the sheets of a workbook, or the CSV files in a folder."""
