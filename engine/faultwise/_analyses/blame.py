"""An order of the conclusions that fail in a loop, such that each can be explained by those before it.

Two dead buses with a tie each lack the other's supply, but neither is the other's cause.
"""

from collections.abc import Callable, Container, Iterable, Sequence


def blame_order(
    starts: Iterable[str], failed: Container[str], causes_of: Callable[[str], Sequence[str]]
) -> dict[str, int]:
    """Each name's place. A start comes after all that leads from it to a cause outside `failed`."""
    places: dict[str, int] = {}
    causes: dict[str, Sequence[str]] = {}
    for start in starts:
        if start in causes or start not in failed:
            continue
        causes[start] = causes_of(start)
        path = [(start, iter(causes[start]))]
        while path:
            name, untried = path[-1]
            if (cause := next((own for own in untried if own in failed and own not in causes), None)) is not None:
                causes[cause] = causes_of(cause)
                path.append((cause, iter(causes[cause])))
                continue
            path.pop()
            if any(own in places or own not in failed for own in causes[name]):
                places[name] = len(places)
    # What is left fails only through the others, as a spur does.
    effects: dict[str, list[str]] = {}
    for name, own in causes.items():
        for cause in own:
            effects.setdefault(cause, []).append(name)
    waiting = list(places)
    for cause in waiting:
        for name in effects.get(cause, ()):
            if name not in places:
                places[name] = len(places)
                waiting.append(name)
    return places
