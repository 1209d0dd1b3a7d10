"""Copies of fault trees that share only their logic and figures with the originals."""

import random
from pathlib import Path
from xml.etree import ElementTree

_UNORDERED = ("define-fault-tree", "model-data", "and", "or", "atleast", "xor")


def disguised(path: Path, seed: int) -> bytes:
    """With new names, and with the definitions and each gate's inputs in a random order."""
    draw, tree = random.Random(seed), ElementTree.parse(path)
    named = [element for element in tree.iter() if "name" in element.attrib]
    names = sorted({element.attrib["name"] for element in named})
    new_names = dict(zip(names, draw.sample(range(len(names)), len(names)), strict=True))
    for element in named:
        element.set("name", f"n{new_names[element.attrib['name']]}")
    for element in [element for element in tree.iter() if element.tag in _UNORDERED]:
        element[:] = draw.sample(list(element), len(element))
    content: bytes = ElementTree.tostring(tree.getroot())
    return content
