"""How the terminal and the report put sequences into words."""

from collections.abc import Iterator, Mapping

from faultwise._analyses.analyze.sequences import SequenceAnalysis
from faultwise._model.event_trees import Initiator
from faultwise._wording import bound_figure, figure, listing

_SUCCESS_WORDS = frozenset({"success", "works", "working", "w"})


def titled(name: str, label: str) -> str:
    return f"{label} ({name})" if label else name


def amount(found: SequenceAnalysis) -> str:
    if found.bounds:
        return f"bounds: {bound_figure(found.bounds.lower, up=False)} to {bound_figure(found.bounds.upper, up=True)}"
    if found.probability is None:
        return "no figures"
    return figure(found.probability) if found.exact else f"about {figure(found.probability)}"


def routes(initiator: Initiator) -> dict[str, str]:
    """By sequence: the functional events on the way to it, gathered by their states."""
    found = {}
    for sequence, end in initiator.sequences.items():
        by_state: dict[str, list[str]] = {}
        for step in end.paths[0].steps:
            by_state.setdefault(step.state, []).append(step.functional_event)
        states = sorted(by_state, key=lambda state: state.casefold() in _SUCCESS_WORDS)
        route = "; ".join(f"{state}: {', '.join(by_state[state])}" for state in states)
        found[sequence] = route if len(end.paths) == 1 else f"{len(end.paths):,} paths"
    return found


def remarks(sequences: Mapping[str, SequenceAnalysis]) -> Iterator[str]:
    """Each note once, with the sequences that have it unless all do."""
    holders: dict[str, list[str]] = {}
    for name, found in sequences.items():
        for note in found.notes:
            holders.setdefault(note, []).append(name)
    for note, names in holders.items():
        yield note if len(names) == len(sequences) else f"{listing(names)}: {note}"
