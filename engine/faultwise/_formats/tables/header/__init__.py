"""Finding a table's header, and what each of its titles may mean.

Read from the small to the large: a `Role` is one meaning of a column (`roles.py`), `title_matching.py` rates one title
against one role, `headings.py` lets each column claim its best role, `search.py` finds the rows whose claims are best,
and `sheet_choice.py` finds the sheet, delimiter and encoding under which that is so.
"""
