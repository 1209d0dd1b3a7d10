"""A report as HTML that needs nothing else."""

import re
from collections.abc import Iterator, Sequence
from html import escape

from faultwise._reports import table_charts
from faultwise._reports.document import Cell, Document, Picture, Table
from faultwise._wording import figure, printable

_MOST_ROWS = 2000
_MOST_CHARTED_ROWS = 15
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
    """The whole page, with its styles."""
    title = _text(document.title)
    return (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">\n"""
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
        f"{fragment(document)}\n</body>\n</html>\n"
    )


def fragment(document: Document) -> str:
    """The chapters alone, to be placed in another page."""
    lines = []
    for chapter in document.chapters:
        lines.append(f"<h2>{_text(chapter.title)}</h2>")
        for content in chapter.contents:
            if isinstance(content, Picture):
                lines += f"<h3>{_text(content.outline.title)}</h3>", f"<figure>{content.svg}</figure>"
            elif isinstance(content, Table):
                lines += _table(content)
            else:
                lines.append(f"<p>{_cell(content)}</p>")
    return "\n".join(lines)


def _table(table: Table) -> Iterator[str]:
    """The title, the charts and the rows. Curves stand in place of their rows."""
    if table.title:
        yield f"<h3>{_text(table.title)}</h3>"
    if table.chart:
        yield from _charts(table)
    if table.chart == "curves" or not table.rows:
        return
    most = _MOST_CHARTED_ROWS if table.chart else _MOST_ROWS
    classes = ["" if isinstance(cell, str) else ' class="number"' for cell in table.rows[0]]

    def row_of(tag: str, cells: Sequence[str]) -> str:
        elements = (f"<{tag}{attribute}>{cell}</{tag}>" for attribute, cell in zip(classes, cells, strict=True))
        return f"<tr>{''.join(elements)}</tr>"

    yield '<div class="scroll"><table>'
    yield f"<thead>{row_of('th', [_text(header) for header in table.headers])}</thead>"
    for row in table.rows[:most]:
        yield row_of("td", [_cell(cell) for cell in row])
    yield "</table></div>"
    if len(table.rows) > most:
        yield f"<p>These are the first {most:,} of {len(table.rows):,}. The workbook has them all.</p>"


def _charts(table: Table) -> Iterator[str]:
    """A chart for each column that has numbers, against the first column."""
    for column, header in enumerate(table.headers[1:], 1):
        cells = ((row[0], row[column]) for row in table.rows)
        pairs = [(key, value) for key, value in cells if isinstance(value, float)]
        if not pairs:
            continue
        if table.chart == "bars":
            bars = [(str(label), value) for label, value in pairs]
            yield f'<figure class="half">{table_charts.bars(header, bars)}</figure>'
        else:
            points = [(float(hour or 0), value) for hour, value in pairs]
            yield f"<figure>{table_charts.curve(table.headers[0], header, points)}</figure>"


def _text(text: str) -> str:
    return escape(printable(text))


def _cell(cell: Cell) -> str:
    """Text or a number, with each exponent kept on its line. A break after "8.8e-" would show a wrong number."""
    text = _text(cell) if isinstance(cell, str) else figure(cell)
    return re.sub(r"\d[\d.]*e-\d+", r'<span class="figure">\g<0></span>', text)
