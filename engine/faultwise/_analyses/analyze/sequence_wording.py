"""How the terminal, the pictures and the report put the sequences of event trees into words."""

from collections.abc import Iterator, Mapping

from faultwise._analyses.analyze.sequences import SequenceAnalysis
from faultwise._model.event_trees import Initiator
from faultwise._wording import bound_figure, figure, listing

_SUCCESS_WORDS = frozenset({"success", "works", "working", "w"})


def titled(name: str, label: str) -> str:
    """The label with the name in brackets, or just the name if there is no label."""
    return f"{label} ({name})" if label else name


def amount(sequence: SequenceAnalysis) -> str:
    """A sequence's probability as text, marked if it is approximate or has only bounds."""
    if bounds := sequence.bounds:
        return f"bounds: {bound_figure(bounds.lower, up=False)} to {bound_figure(bounds.upper, up=True)}"
    if sequence.probability is None:
        return "no figures"
    return figure(sequence.probability) if sequence.exact else f"about {figure(sequence.probability)}"


def routes(initiator: Initiator) -> dict[str, str]:
    """By sequence: the functional events on the way to it, gathered by their states, or else its number of paths."""
    by_sequence = {}
    for sequence, end in initiator.sequences.items():
        if len(end.paths) > 1:
            by_sequence[sequence] = f"{len(end.paths):,} paths"
            continue
        by_state: dict[str, list[str]] = {}
        for step in end.paths[0].steps:
            by_state.setdefault(step.state, []).append(step.functional_event)
        failures_first = sorted(by_state, key=lambda state: state.casefold() in _SUCCESS_WORDS)
        by_sequence[sequence] = "; ".join(f"{state}: {', '.join(by_state[state])}" for state in failures_first)
    return by_sequence


def remarks(sequences: Mapping[str, SequenceAnalysis]) -> Iterator[str]:
    """Each note once, after the names of the sequences that have it, unless all do."""
    holders: dict[str, list[str]] = {}
    for name, sequence in sequences.items():
        for note in sequence.notes:
            holders.setdefault(note, []).append(name)
    for note, names in holders.items():
        yield note if len(names) == len(sequences) else f"{listing(names)}: {note}"
