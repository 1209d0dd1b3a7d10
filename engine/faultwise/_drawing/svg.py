"""SVG elements. Text goes through the XML serialiser, so it stays text."""

from collections.abc import Callable
from xml.etree.ElementTree import Element, SubElement, tostring

# Each reads on white and on a dark page. All else is drawn in the page's text colour.
INK, BLUE, ORANGE, RED, GREEN = "currentColor", "#3b82d6", "#d9822b", "#e5484d", "#2f9e68"
GREY = "#8a919e"
FONTS, CHARACTER_WIDTH = "system-ui, sans-serif", 6.6
Linker = Callable[[str], str]


def canvas(width: float, height: float, description: str, *, is_interactive: bool = False) -> Element:
    root = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "viewBox": f"0 0 {width:.0f} {height:.0f}"})
    _set(
        root,
        width=round(width),
        height=round(height),
        role="group" if is_interactive else "img",
        font_family=FONTS,
        font_size=12,
    )
    add(root, "title", description)
    return root


def add(parent: Element, tag: str, content: str = "", **attributes: object) -> Element:
    element = SubElement(parent, tag)
    element.text = "".join(filter(str.isprintable, content)) or None
    _set(element, **attributes)
    return element


def text(parent: Element, x: float, y: float, content: str, anchor: str = "start", **attributes: object) -> Element:
    return add(parent, "text", content, **{"x": x, "y": y, "text_anchor": anchor, "fill": INK} | attributes)


def group(parent: Element, hint: str, address: str | None, **attributes: object) -> Element:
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
    place = {"x": centre - width / 2, "y": top, "width": width, "height": height, "rx": radius}
    add(parent, "rect", "", **place, fill="Canvas")
    add(
        parent,
        "rect",
        "",
        **place,
        fill=colour,
        fill_opacity=0.22 if is_strong else 0.07,
        stroke=colour,
        stroke_width=2.5 if is_strong else 1.3,
    )


def _set(element: Element, **attributes: object) -> None:
    for name, value in attributes.items():
        if value is not None:
            element.set(
                name.rstrip("_").replace("_", "-"),
                f"{round(value, 2):.10g}" if isinstance(value, float) else str(value),
            )


def shortened(label: str, most: int) -> str:
    return label if len(label) <= most else f"{label[: most - 1].rstrip()}…"


def markup(root: Element) -> str:
    return tostring(root, "unicode")
