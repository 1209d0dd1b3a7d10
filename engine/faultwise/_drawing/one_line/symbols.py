"""The symbols. Each lies along the x axis about the origin, and takes its colour from the group that holds it."""

from html import escape

from faultwise._drawing import svg
from faultwise._drawing.one_line.geometry import Box

# Each reads on white and on a dark page, and bears white text.
TONES = {"quiet": "#757d8c", "dead": "#d4730f", "alarm": "#dc3a40", "changed": "#9061dc", "plan": "#2b76d2"}
# How far a symbol reaches along its wire, each way.
HALF_LENGTHS = {"breaker": 5.5, "disconnector": 6.0, "fuse": 7.0, "transformer": 11.5, "equipment": 4.5, "gap": 5.0}
BOLT = "M2 -7L-4.5 1.2H-.6L-2 7L4.5 -1.6H.6Z"
PADLOCK = "M-4.5 -1h9v7h-9zM-3.2 -1v-2a3.2 3.2 0 0 1 6.4 0v2H1.7v-2a1.7 1.7 0 0 0 -3.4 0v2z"
_STEADY = 'vector-effect="non-scaling-stroke"'  # Widths and dashes are in pixels, at any zoom.
_BOX = "M-4.5 -3h9v6h-9z"
_SQUARE = "M-5.5 -5.5h11v11h-11z"
_CARTRIDGE = "M-7 -3.5h14v7h-14z"
_ARROW = "M-7 -5L3 0L-7 5z"


def _circle(across: float, radius: float) -> str:
    return f"M{across - radius:g} 0a{radius} {radius} 0 1 0 {2 * radius} 0a{radius} {radius} 0 1 0 {-2 * radius} 0"


# By symbol and state: the outline, and whether it is filled. The state "" stands for all others.
_SHAPES = {
    ("breaker", "closed"): (_SQUARE, True),
    ("breaker", "open"): (_SQUARE, False),
    ("breaker", "tripped"): (f"{_SQUARE}l11 11m0 -11l-11 11", False),
    ("disconnector", "closed"): (f"M-6 0H6M4 -3.5v7{_circle(-4, 1.1)}", True),
    ("disconnector", ""): (f"M-6 0h1L3 -7.5M5 -3.5v7M5 0h1{_circle(-5, 1.1)}", True),
    ("fuse", "closed"): (f"{_CARTRIDGE}M-7 0H7", False),
    ("fuse", "open"): (_CARTRIDGE, False),
    ("fuse", "tripped"): (f"{_CARTRIDGE}M-3.5 -6l7 12m0 -12l-7 12", False),
    ("transformer", ""): (_circle(-4.5, 7) + _circle(4.5, 7), False),
    ("equipment", "live"): (_BOX, True),
    ("equipment", "faulted"): (f"{_BOX}M-6 -6l12 12m0 -12l-12 12", False),
    ("equipment", ""): (_BOX, False),
    ("load", "live"): (_ARROW, True),
    ("load", "waiting"): ("M-5 -7H5L-5 7H5z", True),
    ("load", ""): (_ARROW, False),
    ("source", ""): (f"{_circle(0, 11)}M-6 0q3 -7 6 0t6 0", False),
    ("dot", "live"): (_circle(0, 2.4), True),
    ("dot", ""): (_circle(0, 2.6), False),
}


def shape(symbol: str, state: str, transform: str) -> str:
    """The element of a symbol in some state."""
    outline, is_filled = _SHAPES.get((symbol, state)) or _SHAPES[symbol, ""]
    hollow = "" if is_filled else ' fill="none"'
    return f'<path class="symbol" transform="{transform}" d="{outline}"{hollow} {_STEADY}/>'


def wire(path: str, *, is_live: bool, width: float | None = None, kind: str = "wire", is_lead: bool = False) -> str:
    """The element of a wire or a busbar. It is dashed if dead, and without a `width` has that of its group."""
    extra = "" if is_live else ' stroke-dasharray="4 3"'
    if is_lead:  # A load's lead would hide its node from the mouse.
        extra += ' pointer-events="none"'
    if width is not None:
        extra += f' stroke-width="{width:.3g}"'
    return f'<path class="{kind}" d="{path}" fill="none"{extra} {_STEADY}/>'


def band(path: str) -> str:
    """A wash behind the wires where a fault is, or may be."""
    return (
        f'<path class="band" d="{path}" fill="none" stroke="{TONES["alarm"]}" stroke-opacity=".2"'
        f' stroke-width="12" {_STEADY}/>'
    )


def toned(tone: str) -> str:
    """The attributes that give a group its colour."""
    return f'stroke="{TONES[tone]}" fill="{TONES[tone]}"'


def xy(point: complex) -> str:
    """A point as SVG writes it."""
    return f"{round(point.real, 1):g} {round(point.imag, 1):g}"


def safe(text: str) -> str:
    """The text, escaped for content and for attributes alike."""
    return escape(text if text.isprintable() else "".join(filter(str.isprintable, text)))


def document(frame: Box, scale: float, title: str, attributes: str, content: str) -> str:
    """The root element, which shows the `frame` at so many pixels to a unit."""
    size = frame.size
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {attributes} viewBox="{xy(frame.first)} {xy(size)}"'
        f' width="{size.real * scale:.0f}" height="{size.imag * scale:.0f}" font-family="{svg.FONTS}"'
        f' stroke-linejoin="round"><title>{safe(title)}</title>{content}</svg>'
    )
