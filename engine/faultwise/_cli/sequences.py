"""The event trees' part of `faultwise analyze`."""

from collections.abc import Callable, Mapping, Sequence

from faultwise._analyses.sequence_wording import amount, remarks, routes, titled
from faultwise._analyses.sequences import SequenceAnalysis
from faultwise._cli.terminal import Terminal
from faultwise._loading import Model, core_of

_MOST_SEQUENCES = 500


def show_sequences(
    terminal: Terminal,
    model: Model,
    results: Mapping[str, Mapping[str, SequenceAnalysis]],
    details: Sequence[Callable[[Terminal, SequenceAnalysis], None]],
) -> None:
    trees = core_of(model).plant.event_trees
    for name, initiator in trees.initiators.items() if trees else ():
        sequences, ways = results[name], routes(initiator)
        terminal.heading(f"Sequences after {titled(name, initiator.label)}")
        is_plain = all(found.exact and found.probability is not None for found in sequences.values())
        rows = [
            (titled(own, found.label), found.probability if is_plain else amount(found), ways[own])
            for own, found in sequences.items()
        ]
        terminal.table(["Sequence", "Probability", "Path"], rows, _MOST_SEQUENCES)
        for remark in remarks(sequences):
            terminal.line(remark, "dim", indent=2)
        for own, found in sequences.items():
            if found.importance or found.cut_sets or found.path_sets or found.formula or found.uncertainty:
                terminal.heading(f"{name}, sequence {titled(own, found.label)}: {amount(found)}", "bold underline")
                for show in details:
                    show(terminal, found)
