"""The one way to read a table: CSV, workbook or data frame, as people save them."""
