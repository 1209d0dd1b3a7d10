"""Reports. `contents.py` gathers a `Document`, which `html_page.py` or `workbook.py` writes. Start at `report.py`."""
