"""What a dispatcher can report the state of."""

from collections.abc import Mapping
from dataclasses import replace
from weakref import WeakKeyDictionary

import faultwise

_LARGE = 150
_known: WeakKeyDictionary[faultwise.Model, Mapping[str, faultwise.EventInfo]] = WeakKeyDictionary()


def items_of(model: faultwise.Model) -> Mapping[str, faultwise.EventInfo]:
    """The events, each group followed by its parts."""
    if (found := _known.get(model)) is None:
        parts: dict[str, dict[str, faultwise.EventInfo]] = {}
        for part, group in model.parts.items():
            parts.setdefault(group, {})[part] = replace(model.events[group], label=model.label(part))
        families = ({name: info} | parts.get(name, {}) for name, info in model.events.items())
        found = _known[model] = {name: info for family in families for name, info in family.items()}
    return found


def is_large(model: faultwise.Model) -> bool:
    """Whether its pages should come at once, and fill in later."""
    return len(model.events) + len(model.switches) + len(model.goals) > _LARGE
