"""From the bytes of a CSV, .xlsx, .xls or .ods file to sheets of cells.

`cells.py` has the types that every format gives, `delimited.py` reads text, and `workbooks.py` chooses the reader
for a workbook.
"""
