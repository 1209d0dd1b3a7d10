"""The report: gathered once, written as HTML or as a workbook."""
