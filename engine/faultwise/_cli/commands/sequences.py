"""The event trees' part of `faultwise analyze`."""

from collections.abc import Callable, Mapping

from faultwise._analyses.analyze.sequence_wording import amount, remarks, routes, titled
from faultwise._analyses.analyze.sequences import SequenceAnalysis
from faultwise._cli.terminal import Terminal
from faultwise._loaded_model.model import Model, core_of

_MOST_SEQUENCES = 500


def show_sequences(
    terminal: Terminal,
    model: Model,
    results: Mapping[str, Mapping[str, SequenceAnalysis]],
    show_details: Callable[[Terminal, SequenceAnalysis], None],
) -> None:
    """A table of the sequences after each initiating event. `show_details` prints what more was asked of each."""
    trees = core_of(model).plant.event_trees
    if not trees:
        return
    for initiator_name, initiator in trees.initiators.items():
        sequences = results[initiator_name]
        terminal.heading(f"Sequences after {titled(initiator_name, initiator.label)}")
        _show_table(terminal, sequences, routes(initiator))
        for name, sequence in sequences.items():
            if _has_details(sequence):
                title = f"{initiator_name}, sequence {titled(name, sequence.label)}: {amount(sequence)}"
                terminal.heading(title, "bold underline")
                show_details(terminal, sequence)


def _show_table(terminal: Terminal, sequences: Mapping[str, SequenceAnalysis], paths: Mapping[str, str]) -> None:
    are_exact = all(sequence.exact and sequence.probability is not None for sequence in sequences.values())
    rows = [
        (titled(name, sequence.label), sequence.probability if are_exact else amount(sequence), paths[name])
        for name, sequence in sequences.items()
    ]
    terminal.table(["Sequence", "Probability", "Path"], rows, _MOST_SEQUENCES)
    for remark in remarks(sequences):
        terminal.line(remark, "dim", indent=2)


def _has_details(sequence: SequenceAnalysis) -> bool:
    return any((sequence.importance, sequence.cut_sets, sequence.path_sets, sequence.formula, sequence.uncertainty))
