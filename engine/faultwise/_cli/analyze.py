"""`faultwise analyze`."""

from argparse import Namespace
from typing import TYPE_CHECKING

from faultwise._analyses.analysis import Analysis, GoalAnalysis, analyze
from faultwise._cli.common import model_of, print_json, showing_progress, situation_of
from faultwise._cli.terminal import Terminal
from faultwise._loading import Model, core_of
from faultwise._result import rank
from faultwise._wording import VERDICTS, bound_figure, figure, listing

if TYPE_CHECKING:
    from faultwise._analyses.sequences import SequenceAnalysis

_MOST_EVENTS = 25
_MOST_SETS = 5000  # Laying out a table of more would outlast the search for them.


def run(arguments: Namespace) -> None:
    model, situation = model_of(arguments), situation_of(arguments)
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
        from faultwise._cli.sequences import show_sequences

        show_sequences(terminal, model, analysis.sequences, (_show_spread, _show_importance, _show_logic))


def _show_trace(terminal: Terminal, analysis: Analysis) -> None:
    if not analysis.trace:
        return
    from faultwise._analyses.estimates import in_figures

    terminal.heading("The rules, in firing order")
    for number, entry in enumerate(analysis.trace, 1):
        terminal.line(f"{number}. if {entry.condition} then {entry.then}", indent=2)
        whole = in_figures(entry.probability, entry.bounds)
        alone = in_figures(entry.condition_probability, entry.condition_bounds)
        share, verb = "" if alone == whole else f"; by this rule alone {alone}", "is" if entry.bounds else "="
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
    _show_spread(terminal, goal)
    for note in goal.notes:
        terminal.line(note, "dim", indent=2)
    _show_importance(terminal, goal)


def _show_spread(terminal: Terminal, goal: "GoalAnalysis | SequenceAnalysis") -> None:
    if spread := goal.uncertainty:
        interval = f"{figure(spread.lower, 3)} to {figure(spread.upper, 3)}, median {figure(spread.median, 3)}"
        terminal.line(f"With the doubt in its figures, 90% of {spread.samples:,} samples give {interval}.", indent=2)


def _show_importance(terminal: Terminal, goal: "GoalAnalysis | SequenceAnalysis") -> None:
    if goal.importance:
        relevant = [(event, row) for event, row in goal.importance.items() if row.birnbaum != 0]
        relevant.sort(key=lambda item: (-rank(item[1].positive_contribution or 0), -rank(item[1].birnbaum or 0)))
        terminal.table(
            ["Event", "Birnbaum", "Gain if perfect", "Change if failed", "Criticality", "Diagnostic", "RAW", "RRW"],
            [[event, *vars(row).values()] for event, row in relevant],
            _MOST_EVENTS,
        )


def _show_logic(terminal: Terminal, goal: "GoalAnalysis | SequenceAnalysis") -> None:
    for kind, sets in (("cut", goal.cut_sets), ("path", goal.path_sets)):
        if sets:
            terminal.heading(f"Minimal {kind} sets: {sets.count:,}")
            terminal.line("; ".join(f"{count:,} of order {order}" for order, count in sets.by_order.items()), indent=2)
            if sets.held:
                terminal.line(f"No set has {listing(sets.held)}, which are held at 0 or 1.", "dim", indent=2)
            rows = [(", ".join(found.events) or "(nothing more is needed)", found.probability) for found in sets.top]
            terminal.table(["Events", "Probability"], rows, _MOST_SETS)
    titles = ("The goal holds if", "The goal is avoided if", "Its probability")
    for title, text in zip(titles, vars(goal.formula).values() if goal.formula else (), strict=False):
        if text:
            terminal.heading(title)
            terminal.line(text, indent=2)


def _show_efficiency(terminal: Terminal, analysis: Analysis) -> None:
    if efficiency := analysis.efficiency:
        terminal.heading(f"Efficiency retained: {efficiency.coefficient:.3%}")
        terminal.facts(efficiency.levels.items())
        if efficiency.uncovered:
            from faultwise._analyses.efficiency import coverage_remark

            terminal.line(coverage_remark(efficiency), indent=2)
