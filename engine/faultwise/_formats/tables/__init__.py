"""Tables in CSV files and workbooks, read as people keep them: in three languages, with titles, notes and totals.

Start with `records.py`. It takes every kind of table through the same three steps, which have a folder each:

- `files` turns a file into sheets of cells;
- `header` finds the rows of titles, and what each title may mean;
- `body` settles the columns, their units and the rows that are data.

Each kind of table has a folder too, with the titles that it knows and the meaning of its rows: `equipment`, `grid`,
`periods` (outage logs) and `work_plan`. Where a table could be read in two ways, the reader warns or refuses, and names
the part of the `TableLayout` that settles it.
"""
