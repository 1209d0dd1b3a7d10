"""What a report says of event trees."""

from collections.abc import Iterator, Mapping

from faultwise._analyses.analyze.results import AnalysisOptions
from faultwise._analyses.analyze.sequence_wording import amount, remarks, routes, titled
from faultwise._analyses.analyze.sequences import SequenceAnalysis, analyze_sequences
from faultwise._drawing.event_tree import event_tree
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.event_trees import EventTrees, Initiator
from faultwise._model.situation import Situation
from faultwise._reports.document import Cell, Chapter, Content, Picture, Table
from faultwise._reports.findings import cut_set_findings, importance_findings
from faultwise._result import rank

_MOST_CUT_SETS = 10
_MOST_DETAILED = 10


def sequence_chapters(
    model: Model, trees: EventTrees, situation: Situation | None
) -> tuple[list[Chapter], list[Chapter]]:
    """An overview for each initiating event, and the details of its likeliest sequences."""
    options = AnalysisOptions(importance=True, cut_sets=_MOST_CUT_SETS)
    results = analyze_sequences(core_of(model), trees, situation, None, options)
    overviews, details = [], []
    for name, initiator in trees.initiators.items():
        sequences = results[name]
        failing = [sequence for sequence, analysis in sequences.items() if _needs_failures(analysis)]
        failing.sort(key=lambda sequence: -rank(sequences[sequence].probability or 0))
        picture = Picture(event_tree(model, name, situation), Table(f"The event tree {initiator.tree}", [], []))
        overview = [picture, *_overview(initiator, sequences)]
        if len(failing) > _MOST_DETAILED:
            overview.append(f"The {_MOST_DETAILED} likeliest are detailed below; `faultwise analyze` details them all.")
        overviews.append(Chapter(f"Sequences after {titled(name, initiator.label)}", overview))
        for sequence in failing[:_MOST_DETAILED]:
            analysis = sequences[sequence]
            contents = [
                f"Probability: {amount(analysis)}.",
                *cut_set_findings(model, analysis.cut_sets),
                *importance_findings(model, analysis.importance, "sequence"),
            ]
            details.append(Chapter(f"{titled(sequence, analysis.label)} after {name}", contents))
    return overviews, details


def _needs_failures(analysis: SequenceAnalysis) -> bool:
    """Whether the sequence can happen, and has a cut set that is not empty."""
    if analysis.probability == 0 or analysis.cut_sets is None:
        return False
    return any(analysis.cut_sets.by_order)


def _overview(initiator: Initiator, sequences: Mapping[str, SequenceAnalysis]) -> Iterator[Content]:
    paths = routes(initiator)
    rows: list[list[Cell]] = [
        [titled(name, analysis.label), analysis.probability if analysis.exact else amount(analysis), paths[name]]
        for name, analysis in sequences.items()
    ]
    yield Table("Sequences", ["Sequence", "Probability", "Path"], rows)
    yield "The figures are those given the initiating event, unless the tree collects that event or its frequency."
    yield from remarks(sequences)
