"""`faultwise analyze`."""

from argparse import Namespace
from typing import TYPE_CHECKING

from faultwise._analyses.analyze.command import Analysis, analyze
from faultwise._analyses.analyze.results import GoalAnalysis
from faultwise._cli.inputs import model_of, situation_of
from faultwise._cli.progress import showing_progress
from faultwise._cli.streams import print_json
from faultwise._cli.terminal import Terminal
from faultwise._loaded_model.model import Model, core_of
from faultwise._result import rank
from faultwise._wording import VERDICTS, bound_figure, figure, listing

if TYPE_CHECKING:
    from faultwise._analyses.analyze.sequences import SequenceAnalysis

_MOST_EVENTS = 25
_MOST_SETS = 5000  # Laying out a table of more would outlast the search for them.


def run(arguments: Namespace) -> None:
    model = model_of(arguments)
    situation = situation_of(arguments)
    with showing_progress():
        analysis = analyze(
            model,
            situation,
            goals=arguments.goal,
            time_hours=arguments.time,
            measures=arguments.measure,
            importance=arguments.importance,
            explain=arguments.explain,
            cut_sets=arguments.cut_sets,
            path_sets=arguments.path_sets,
            smallest_first=arguments.smallest_first,
            formula=arguments.formula,
            uncertainty=arguments.uncertainty,
            seed=arguments.seed,
        )
    if arguments.json:
        print_json(analysis.to_dict())
        return
    terminal = Terminal()
    terminal.title(model, situation)
    if analysis.time_hours is not None:
        terminal.line(f"At hour {figure(analysis.time_hours, 6)}, after a start in working order")
    _show_trace(terminal, analysis)
    for name, goal in analysis.goals.items():
        _show_goal(terminal, model, name, goal)
        _show_logic(terminal, goal)
    _show_efficiency(terminal, analysis)
    for note in analysis.notes:
        terminal.heading(note, "dim")
    if analysis.sequences:
        from faultwise._cli.commands.sequences import show_sequences

        show_sequences(terminal, model, analysis.sequences, _show_sequence_details)


def _show_sequence_details(terminal: Terminal, sequence: "SequenceAnalysis") -> None:
    _show_uncertainty(terminal, sequence)
    _show_importance(terminal, sequence)
    _show_logic(terminal, sequence)


def _show_trace(terminal: Terminal, analysis: Analysis) -> None:
    if not analysis.trace:
        return
    from faultwise._risk.figures import in_figures

    terminal.heading("The rules, in firing order")
    for number, entry in enumerate(analysis.trace, 1):
        terminal.line(f"{number}. if {entry.condition} then {entry.then}", indent=2)
        whole = in_figures(entry.probability, entry.bounds)
        alone = in_figures(entry.condition_probability, entry.condition_bounds)
        share = "" if alone == whole else f"; by this rule alone {alone}"
        verb = "is" if entry.bounds else "="
        terminal.line(f"P({entry.then}) {verb} {whole}{share}  ({entry.file}:{entry.line})", indent=5)
        if entry.because:
            terminal.line(entry.because, "dim", indent=5)


def _show_goal(terminal: Terminal, model: Model, name: str, goal: GoalAnalysis) -> None:
    terminal.heading(core_of(model).plant.describe(name))
    verdict = VERDICTS[goal.within_limit]
    terminal.facts(
        [
            ("Probability" if goal.exact else "Probability (approximate)", goal.probability),
            ("Lower bound", bound_figure(goal.bounds.lower, up=False) if goal.bounds else None),
            ("Upper bound", bound_figure(goal.bounds.upper, up=True) if goal.bounds else None),
            ("Availability", goal.availability),
            ("Limit", None if goal.limit is None else f"{figure(goal.limit)}, {verdict}"),
            ("Frequency, per year", goal.frequency_per_year),
            ("Mean up time, h", goal.mean_up_hours),
            ("Mean down time, h", goal.mean_down_hours),
            ("Within a year (approximate)", goal.approximate_failure_within_year),
        ]
    )
    _show_uncertainty(terminal, goal)
    for note in goal.notes:
        terminal.line(note, "dim", indent=2)
    _show_importance(terminal, goal)


def _show_uncertainty(terminal: Terminal, goal: "GoalAnalysis | SequenceAnalysis") -> None:
    if spread := goal.uncertainty:
        interval = f"{figure(spread.lower, 3)} to {figure(spread.upper, 3)}, median {figure(spread.median, 3)}"
        terminal.line(f"With the doubt in its figures, 90% of {spread.samples:,} samples give {interval}.", indent=2)


def _show_importance(terminal: Terminal, goal: "GoalAnalysis | SequenceAnalysis") -> None:
    """The events that bear on the goal, those first whose perfection would gain most."""
    if not goal.importance:
        return
    relevant = {event: measures for event, measures in goal.importance.items() if measures.birnbaum != 0}

    def weight(event: str) -> tuple[float, float]:
        return rank(relevant[event].positive_contribution or 0), rank(relevant[event].birnbaum or 0)

    # The columns are the fields of `Importance`, in their order.
    terminal.table(
        ["Event", "Birnbaum", "Gain if perfect", "Change if failed", "Criticality", "Diagnostic", "RAW", "RRW"],
        [[event, *vars(relevant[event]).values()] for event in sorted(relevant, key=weight, reverse=True)],
        _MOST_EVENTS,
    )


def _show_logic(terminal: Terminal, goal: "GoalAnalysis | SequenceAnalysis") -> None:
    """The minimal sets and the formulas, where they were asked for."""
    for kind, sets in (("cut", goal.cut_sets), ("path", goal.path_sets)):
        if not sets:
            continue
        terminal.heading(f"Minimal {kind} sets: {sets.count:,}")
        terminal.line("; ".join(f"{count:,} of order {order}" for order, count in sets.by_order.items()), indent=2)
        if sets.held:
            terminal.line(f"No set has {listing(sets.held)}, which are held at 0 or 1.", "dim", indent=2)
        rows = [(", ".join(minimal.events) or "(nothing more is needed)", minimal.probability) for minimal in sets.top]
        terminal.table(["Events", "Probability"], rows, _MOST_SETS)
    if not goal.formula:
        return
    for title, text in (
        ("The goal holds if", goal.formula.logic),
        ("The goal is avoided if", goal.formula.success_logic),
        ("Its probability", goal.formula.polynomial),
    ):
        if text:
            terminal.heading(title)
            terminal.line(text, indent=2)


def _show_efficiency(terminal: Terminal, analysis: Analysis) -> None:
    if efficiency := analysis.efficiency:
        terminal.heading(f"Efficiency retained: {efficiency.coefficient:.3%}")
        terminal.facts(efficiency.levels.items())
        if efficiency.uncovered:
            from faultwise._analyses.analyze.efficiency import coverage_remark

            terminal.line(coverage_remark(efficiency), indent=2)
