"""What lies below a header: which column gives each role, in which unit and notation, and which rows are data.

Start with `columns.py`.
"""
