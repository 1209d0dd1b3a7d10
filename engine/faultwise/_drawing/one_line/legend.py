"""The key to the one-line diagram."""

from faultwise._drawing.one_line import symbols
from faultwise._drawing.one_line.geometry import Box
from faultwise._drawing.one_line.labels import FONT_SIZE, text_width
from faultwise._drawing.one_line.pins import Pin, tag_markup

_WIDTH = 950
_ROW_HEIGHT = 24
_WIRE = "M-12 0H12"

# By its words: an entry's tone, and its sample.
_Entries = dict[str, tuple[str, str]]


def one_line_legend() -> str:
    """Draws the key to the symbols and colours of `one_line`, as a strip to go below it.

    Returns:
        An SVG document.
    """
    rows = [_equipment(), _states()]
    content = ""
    for row, entries in enumerate(rows):
        at = complex(16, (row + 0.5) * _ROW_HEIGHT)
        for words, (tone, sample) in entries.items():
            content += (
                f'<g class="{tone}" transform="translate({symbols.xy(at)})" {symbols.toned(tone)} stroke-width="1.5">'
                f'{sample}<text x="19" y="4" font-size="{FONT_SIZE}" fill="currentColor" stroke="none">{words}</text>'
                "</g>"
            )
            at += text_width(words) * FONT_SIZE + 44
    frame = Box(0, complex(_WIDTH, len(rows) * _ROW_HEIGHT))
    return symbols.document(frame, 1, "Key to the one-line diagram", 'class="one-line-legend" role="img"', content)


def _equipment() -> _Entries:
    samples = {
        "Source": _shape("source", "", "scale(.85)"),
        "Busbar": symbols.wire(_WIRE, is_live=True, width=4.5),
        "Transformer": _shape("transformer", ""),
        "Breaker closed, open": _closed_and_open("breaker"),
        "Disconnector closed, open": _closed_and_open("disconnector"),
        "Fuse": _shape("fuse", "closed"),
        "Equipment": _shape("equipment", "live"),
        "Load": _shape("load", "live", "rotate(90)"),
    }
    return {words: ("quiet", sample) for words, sample in samples.items()}


def _states() -> _Entries:
    dead_wire = symbols.wire(_WIRE, is_live=False, width=2)
    return {
        "Dead": ("dead", dead_wire),
        "Fault": _pin("alarm", symbols.BOLT),
        "Fault may be here": ("dead", symbols.band(_WIRE) + dead_wire),
        "Tripped": ("alarm", _shape("breaker", "tripped")),
        "Off normal": _pin("changed", "≠"),
        "Locked": _pin("changed", symbols.PADLOCK),
        "Step": _pin("plan", "1"),
        "Plan restores": ("plan", _shape("load", "dead", "rotate(90)")),
        "Must wait": ("dead", _shape("load", "waiting")),
    }


def _shape(symbol: str, state: str, transform: str = "scale(1)") -> str:
    return symbols.shape(symbol, state, transform)


def _closed_and_open(symbol: str) -> str:
    return _shape(symbol, "closed", "translate(-8)") + _shape(symbol, "open", "translate(9)")


def _pin(tone: str, sign: str) -> tuple[str, str]:
    return tone, tag_markup(Pin("", tone, sign, ""), -10 - 10j)
