"""SVG elements. Text goes through the XML serialiser, so it stays text.

A keyword argument becomes an attribute: `font_size` is `font-size`, `class_` is `class`, and one that is None is left
out.
"""

from collections.abc import Callable
from xml.etree.ElementTree import Element, SubElement, tostring

INK = "currentColor"  # the page's text colour
# Each reads on white and on a dark page.
BLUE = "#3b82d6"
ORANGE = "#d9822b"
RED = "#e5484d"
GREEN = "#2f9e68"
GREY = "#8a919e"
FONTS = "system-ui, sans-serif"
CHARACTER_WIDTH = 6.6  # on average, at the usual font size

# Gives the address that a name links to.
Linker = Callable[[str], str]


def canvas(width: float, height: float, description: str, *, is_interactive: bool = False) -> Element:
    """The root of a picture. One that holds links is interactive, so that a screen reader enters it."""
    root = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "viewBox": f"0 0 {width:.0f} {height:.0f}"})
    role = "group" if is_interactive else "img"
    _set(root, width=round(width), height=round(height), role=role, font_family=FONTS, font_size=12)
    add(root, "title", description)
    return root


def add(parent: Element, tag: str, content: str = "", **attributes: object) -> Element:
    """Adds any element, and returns it."""
    element = SubElement(parent, tag)
    element.text = "".join(filter(str.isprintable, content)) or None
    _set(element, **attributes)
    return element


def text(parent: Element, x: float, y: float, content: str, anchor: str = "start", **attributes: object) -> Element:
    """Adds text, in the page's colour unless a `fill` is given."""
    return add(parent, "text", content, **{"x": x, "y": y, "text_anchor": anchor, "fill": INK} | attributes)


def stroke(parent: Element, path: str, colour: str, width: float, dashes: str | None = None) -> None:
    """Adds a path that is not filled."""
    add(parent, "path", d=path, fill="none", stroke=colour, stroke_width=width, stroke_dasharray=dashes)


def group(parent: Element, hint: str, address: str | None = None, **attributes: object) -> Element:
    """Adds a group that shows its `hint` under the mouse. With an `address` it is a link."""
    element = add(parent, "a" if address else "g", "", href=address, **attributes)
    if hint:
        add(element, "title", hint)
    return element


def box(
    parent: Element,
    centre: float,
    top: float,
    width: int,
    height: int,
    colour: str,
    *,
    radius: int = 4,
    is_strong: bool = False,
) -> None:
    """Adds a tinted box that hides the lines behind it."""
    place = {"x": centre - width / 2, "y": top, "width": width, "height": height, "rx": radius}
    opacity = 0.22 if is_strong else 0.07
    border = 2.5 if is_strong else 1.3
    add(parent, "rect", "", **place, fill="Canvas")
    add(parent, "rect", "", **place, fill=colour, fill_opacity=opacity, stroke=colour, stroke_width=border)


def shortened(label: str, most: int) -> str:
    """The label, cut to at most so many characters."""
    return label if len(label) <= most else f"{label[: most - 1].rstrip()}…"


def markup(root: Element) -> str:
    """The finished picture as text."""
    return tostring(root, "unicode")


def _set(element: Element, **attributes: object) -> None:
    for name, value in attributes.items():
        if value is not None:
            written = f"{round(value, 2):.10g}" if isinstance(value, float) else str(value)
            element.set(name.rstrip("_").replace("_", "-"), written)
