"""The key to the one-line diagram."""

from faultwise._drawing.one_line import symbols
from faultwise._drawing.one_line.labels import FONT, text_width
from faultwise._drawing.one_line.pins import Pin, tag

_WIDTH, _ROW, _WIRE = 950, 24, "M-12 0H12"


def one_line_legend() -> str:
    """What the symbols and colours of `one_line` mean, as a strip to go below it."""

    def shape(symbol: str, state: str, place: str = "scale(1)") -> str:
        return symbols.shape(symbol, state, place)

    def pair(symbol: str) -> str:
        return shape(symbol, "closed", "translate(-8)") + shape(symbol, "open", "translate(9)")

    def sign(tone: str, mark: str) -> tuple[str, str]:
        return tone, tag(Pin("", tone, mark, ""), -10 - 10j)

    dead = symbols.wire(_WIRE, is_live=False, width=2)
    entries = {
        "Source": ("quiet", shape("source", "", "scale(.85)")),
        "Busbar": ("quiet", symbols.wire(_WIRE, is_live=True, width=4.5)),
        "Transformer": ("quiet", shape("transformer", "")),
        "Breaker closed, open": ("quiet", pair("breaker")),
        "Disconnector closed, open": ("quiet", pair("disconnector")),
        "Fuse": ("quiet", shape("fuse", "closed")),
        "Equipment": ("quiet", shape("equipment", "live")),
        "Load": ("quiet", shape("load", "live", "rotate(90)")),
        "Dead": ("dead", dead),
        "Fault": sign("alarm", symbols.BOLT),
        "Fault may be here": ("dead", symbols.band(_WIRE, 12) + dead),
        "Tripped": ("alarm", shape("breaker", "tripped")),
        "Off normal": sign("changed", "≠"),
        "Locked": sign("changed", symbols.PADLOCK),
        "Step": sign("plan", "1"),
        "Plan restores": ("plan", shape("load", "dead", "rotate(90)")),
        "Must wait": ("dead", shape("load", "waiting")),
    }
    content, at = "", complex(0, _ROW / 2)
    for words, (tone, sample) in entries.items():
        at = complex(0, at.imag + _ROW) if words == "Dead" else at
        content += (
            f'<g class="{tone}" transform="translate({symbols.xy(at + 16)})" {symbols.toned(tone)} stroke-width="1.5">'
            f'{sample}<text x="19" y="4" font-size="{FONT}" fill="currentColor" stroke="none">{words}</text></g>'
        )
        at += text_width(words) * FONT + 44
    title = "Key to the one-line diagram"
    return symbols.document(0, complex(_WIDTH, 2 * _ROW), 1, title, 'class="one-line-legend" role="img"', content)
