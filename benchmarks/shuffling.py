"""Copies of fault trees that share only their logic and figures with the originals."""

import random
from pathlib import Path
from xml.etree import ElementTree

_CONTAINERS, _GATES = ("define-fault-tree", "model-data"), ("and", "or", "atleast", "xor")
# The order of a gate's inputs steers a solver's variable order, for better or worse, so both kinds are measured.
SHUFFLES = {"definitions": _CONTAINERS, "gate-inputs-too": _CONTAINERS + _GATES}


def disguised(path: Path, seed: int, shuffle: str = "gate-inputs-too") -> bytes:
    """With new names, and with what `shuffle` names in a random order."""
    draw, tree = random.Random(seed), ElementTree.parse(path)
    named = [element for element in tree.iter() if "name" in element.attrib]
    names = sorted({element.attrib["name"] for element in named})
    new_names = dict(zip(names, draw.sample(range(len(names)), len(names)), strict=True))
    for element in named:
        element.set("name", f"n{new_names[element.attrib['name']]}")
    for element in [element for element in tree.iter() if element.tag in SHUFFLES[shuffle]]:
        element[:] = draw.sample(list(element), len(element))
    content: bytes = ElementTree.tostring(tree.getroot())
    return content
