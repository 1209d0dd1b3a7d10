"""A report as HTML that needs nothing else."""

import re
from collections.abc import Iterator
from html import escape

from faultwise._reports import table_charts
from faultwise._reports.document import Cell, Document, Picture, Table
from faultwise._wording import figure, printable

_MOST_ROWS, _MOST_CHARTED_ROWS = 2000, 15
_STYLE = """
:root { color-scheme: light }
body { max-width: 66rem; margin: 2rem auto; padding: 0 1rem; font: 14px/1.45 system-ui, sans-serif; color: #1a1f29 }
h2 { margin-top: 2rem; border-bottom: 2px solid #d7dbe3 }
h2, h3 { break-after: avoid }
table { width: 100%; border-collapse: collapse }
th, td { padding: .25rem .5rem; border-bottom: 1px solid #d7dbe3; text-align: left; vertical-align: top }
td { overflow-wrap: break-word }
.number { text-align: right }
td.number, .figure { white-space: nowrap }
figure { display: inline-block; max-width: 100%; margin: .5rem 1rem .5rem 0; vertical-align: top }
figure.half { max-width: 31rem }
tr, figure { break-inside: avoid }
svg { max-width: 100%; height: auto }
@media screen { .scroll { overflow-x: auto } }
@media print { body { margin: 0; font-size: 9pt } figure.half { max-width: 46% } }
"""


def page(document: Document) -> str:
    title = _text(document.title)
    return (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">\n"""
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
        f"{fragment(document)}\n</body>\n</html>\n"
    )


def fragment(document: Document) -> str:
    parts = []
    for section in document.sections:
        parts.append(f"<h2>{_text(section.title)}</h2>")
        for block in section.blocks:
            if isinstance(block, Picture):
                parts.append(f"<h3>{_text(block.outline.title)}</h3>\n<figure>{block.svg}</figure>")
            else:
                parts.extend(_table(block) if isinstance(block, Table) else [f"<p>{_cell(block)}</p>"])
    return "\n".join(parts)


def _text(text: str) -> str:
    return escape(printable(text))


def _table(table: Table) -> Iterator[str]:
    if table.title:
        yield f"<h3>{_text(table.title)}</h3>"
    for index, header in enumerate(table.headers[1:] if table.chart else (), 1):
        pairs = [(row[0], value) for row in table.rows if isinstance(value := row[index], float)]
        if pairs and table.chart == "bars":
            bars = [(str(label), value) for label, value in pairs]
            yield f'<figure class="half">{table_charts.bars(header, bars)}</figure>'
        elif pairs:
            points = [(float(hour or 0), value) for hour, value in pairs]
            yield f"<figure>{table_charts.curve(table.headers[0], header, points)}</figure>"
    if table.chart == "curves" or not table.rows:
        return
    most = _MOST_CHARTED_ROWS if table.chart else _MOST_ROWS
    kinds = ["" if isinstance(cell, str) else ' class="number"' for cell in table.rows[0]]
    yield '<div class="scroll"><table>'
    headers = "".join(f"<th{kind}>{_text(text)}</th>" for kind, text in zip(kinds, table.headers, strict=True))
    yield f"<thead><tr>{headers}</tr></thead>"
    for row in table.rows[:most]:
        yield f"<tr>{''.join(f'<td{kind}>{_cell(cell)}</td>' for kind, cell in zip(kinds, row, strict=True))}</tr>"
    yield "</table></div>"
    if len(table.rows) > most:
        yield f"<p>These are the first {most:,} of {len(table.rows):,}. The workbook has them all.</p>"


def _cell(cell: Cell) -> str:
    """A line that broke after "8.8e-" would show a wrong number."""
    text = _text(cell) if isinstance(cell, str) else figure(cell)
    return re.sub(r"\d[\d.]*e-\d+", r'<span class="figure">\g<0></span>', text)
