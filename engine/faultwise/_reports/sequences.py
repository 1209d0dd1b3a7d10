"""What a report says of event trees."""

from collections.abc import Iterator, Mapping

from faultwise._analyses.analyze.results import AnalysisOptions
from faultwise._analyses.analyze.sequence_wording import amount, remarks, routes, titled
from faultwise._analyses.analyze.sequences import SequenceAnalysis, analyze_sequences
from faultwise._drawing.event_tree import event_tree
from faultwise._loading import Model, core_of
from faultwise._model.event_trees import EventTrees, Initiator
from faultwise._model.situation import Situation
from faultwise._reports.document import Block, Cell, Chapter, Picture, Table
from faultwise._reports.findings import cut_sets, roles
from faultwise._result import rank

_CUT_SETS, _MOST_DETAILED = 10, 10


def sequence_sections(
    model: Model, trees: EventTrees, situation: Situation | None
) -> tuple[list[Chapter], list[Chapter]]:
    """An overview for each initiating event, and the details of its likeliest sequences."""
    results = analyze_sequences(
        core_of(model), trees, situation, None, AnalysisOptions(importance=True, cut_sets=_CUT_SETS)
    )
    overviews, details = [], []
    for name, initiator in trees.initiators.items():
        sequences = results[name]
        failing = [own for own, found in sequences.items() if _needs_failures(found)]
        failing.sort(key=lambda own: -rank(sequences[own].probability or 0))
        picture = Picture(event_tree(model, name, situation), Table(f"The event tree {initiator.tree}", [], []))
        blocks = [picture, *_overview(initiator, sequences)]
        if len(failing) > _MOST_DETAILED:
            blocks.append(f"The {_MOST_DETAILED} likeliest are detailed below; `faultwise analyze` details them all.")
        overviews.append(Chapter(f"Sequences after {titled(name, initiator.label)}", blocks))
        for own in failing[:_MOST_DETAILED]:
            found = sequences[own]
            findings = [*cut_sets(model, found.cut_sets), *roles(model, found.importance, "sequence")]
            title = f"{titled(own, found.label)} after {name}"
            details.append(Chapter(title, [f"Probability: {amount(found)}.", *findings]))
    return overviews, details


def _needs_failures(found: SequenceAnalysis) -> bool:
    return found.probability != 0 and found.cut_sets is not None and any(found.cut_sets.by_order)


def _overview(initiator: Initiator, sequences: Mapping[str, SequenceAnalysis]) -> Iterator[Block]:
    ways = routes(initiator)
    rows: list[list[Cell]] = [
        [titled(name, found.label), found.probability if found.exact else amount(found), ways[name]]
        for name, found in sequences.items()
    ]
    yield Table("Sequences", ["Sequence", "Probability", "Path"], rows)
    yield "The figures are those given the initiating event, unless the tree collects that event or its frequency."
    yield from remarks(sequences)
