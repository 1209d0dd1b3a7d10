"""From the bytes of a CSV, .xlsx, .xls or .ods file to sheets of cells.

`cells.py` has the types that every format gives, and `sheets.py` chooses the reader for a file.
"""
