"""Plans of works: which equipment is to be out, and when.

Start with `reader.py`. `periods.py` reads the times of a row, and `daily.py` spreads a work that repeats over its days.
"""

# MOVED faultwise._formats.tables.work_plan.reader
from faultwise._formats.tables.work_plan.reader import read_work_plan as read_work_plan  # noqa: E402, E501, F401, I001, RUF100  FORWARD
