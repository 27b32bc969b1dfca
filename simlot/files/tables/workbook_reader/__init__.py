"""The process that reads a workbook. It imports little, so that it starts quickly.

Calamine reads the values. It gives an error cell as a blank, which would pass for 0, and has no
merged cells for some formats, so a module for each format finds what it leaves out.
"""
