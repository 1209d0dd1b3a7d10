"""What a report says: its chapters, in order, and those on the goals and the inputs."""

from collections.abc import Iterator
from dataclasses import replace

from faultwise import __version__
from faultwise._advice.advise import advise
from faultwise._analyses.analyze.command import Analysis, analyze
from faultwise._analyses.analyze.efficiency import coverage_remark
from faultwise._analyses.analyze.results import AnalysisOptions, GoalAnalysis
from faultwise._analyses.analyze.sets_and_formulas import with_sets_and_formulas
from faultwise._drawing.fault_tree import fault_tree
from faultwise._errors import LimitError
from faultwise._formats.rule_base.grid_writer import rules_as_written
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.elements import Event, Rule
from faultwise._model.formula import names_in, render
from faultwise._model.situation import Situation
from faultwise._model.strata import stratify
from faultwise._reports.document import Cell, Chapter, Content, Document, Picture, Table
from faultwise._reports.findings import cut_set_findings, importance_findings
from faultwise._reports.grid import grid_chapters
from faultwise._reports.over_time import curve_findings, curves_of
from faultwise._reports.sequences import sequence_chapters
from faultwise._risk.exact_or_bounds.shared_diagram import solve_what_fits
from faultwise._situation.conditions import Conditions
from faultwise._situation.hard_formulas import remember_as_hard
from faultwise._situation.resolve import resolve
from faultwise._wording import VERDICTS, bound_figure, duration, figure, listing

_MOST_CUT_SETS = 20
_VERDICT_HEADERS = ["Goal", "Probability", "Limit", "Verdict", "Availability", "Per year", "Mean up, h", "Mean down, h"]


def gather_document(model: Model, situation: Situation | None) -> Document:
    """Runs the analyses that the model allows, and puts their chapters in order."""
    plant = core_of(model).plant
    goals: list[Chapter] = []
    overviews: list[Chapter] = []
    details: list[Chapter] = []
    if plant.goals or not (plant.wiring or plant.event_trees):
        goals = _goal_chapters(model, situation)
    if plant.event_trees:
        overviews, details = sequence_chapters(model, plant.event_trees, situation)
    chapters = [*goals[:1], *overviews, *goals[1:], *details]  # The verdicts stay in front.
    if plant.wiring:
        chapters[1:1] = grid_chapters(model, plant.wiring.grid, situation)
        if not plant.goals:
            chapters.append(_recommendations(model, situation))
    chapters.append(Chapter("Inputs and assumptions", list(_inputs(model, situation))))
    return Document(model.title, chapters)


def _goal_chapters(model: Model, situation: Situation | None) -> list[Chapter]:
    """The verdicts, the recommendations, a chapter for each goal, and the efficiency if the model has levels."""
    core = core_of(model)
    analysis = analyze(model, situation, importance=True, sequences=False)
    conditions = resolve(core, situation)
    bounded = [name for name, goal in analysis.goals.items() if goal.bounds]
    remember_as_hard(conditions, map(core.plant.goal_formula, bounded))
    remarks = list(analysis.notes)
    try:
        analysis = _with_cut_sets(conditions, analysis)
    except LimitError as error:
        remarks.append(f"Cut sets are left out: {error}.")
    chapters = [Chapter("Verdicts", [*_verdicts(analysis), *remarks]), _recommendations(model, situation)]
    curves = curves_of(core, situation, [name for name in analysis.goals if name not in bounded])
    for name, goal in analysis.goals.items():
        contents = [
            *_logic(model, situation, name),
            *cut_set_findings(model, goal.cut_sets),
            *importance_findings(model, goal.importance),
        ]
        if name in curves:
            contents.append(curve_findings(goal, curves[name]))
        else:
            contents.append("Its course over time is left out, for the exact diagram does not fit the limits.")
        chapters.append(Chapter(goal.label, contents))
    if analysis.efficiency:
        chapters.append(Chapter("Efficiency", list(_efficiency(model, analysis))))
    return chapters


def _with_cut_sets(conditions: Conditions, analysis: Analysis) -> Analysis:
    """Adds the cut sets: of the goals that share a diagram together, and of each other exact goal by itself."""
    names, goals = list(analysis.goals), analysis.goals
    _, shared, others = solve_what_fits(conditions, [conditions.core.plant.goal_formula(name) for name in names])
    groups = [{names[index]: goals[names[index]] for index in shared}] if shared else []
    for index in others:
        name = names[index]
        if not goals[name].bounds:
            groups.append({name: goals[name]})
    options = AnalysisOptions(cut_sets=_MOST_CUT_SETS, briefly=True)
    return replace(analysis, goals={**goals, **with_sets_and_formulas(conditions, groups, options)})


def _recommendations(model: Model, situation: Situation | None) -> Chapter:
    content: Content
    try:
        rows = [(item.severity, item.text, item.rule) for item in advise(model, situation, details=False).advice]
        content = Table("", ["Severity", "Advice", "Rule"], rows) if rows else "No advice rule fires."
    except LimitError as error:
        content = f"They are left out: {error}."
    return Chapter("Recommendations", [content])


def _verdicts(analysis: Analysis) -> Iterator[Content]:
    """A row for each goal, and then each note once, with the goals that it is on unless those are all."""
    yield Table("", _VERDICT_HEADERS, [_verdict_row(goal) for goal in analysis.goals.values()])
    labels_by_note: dict[str, list[str]] = {}
    for goal in analysis.goals.values():
        for note in goal.notes:
            labels_by_note.setdefault(note, []).append(f"“{goal.label}”")
    for note, labels in labels_by_note.items():
        yield note if len(labels) == len(analysis.goals) else f"{listing(labels)}: {note}"


def _verdict_row(goal: GoalAnalysis) -> list[Cell]:
    risk: Cell = goal.probability
    if goal.bounds:
        risk = f"bounds: {bound_figure(goal.bounds.lower, up=False)} to {bound_figure(goal.bounds.upper, up=True)}"
    verdict = "no limit" if goal.limit is None else VERDICTS[goal.within_limit]
    times = [goal.frequency_per_year, goal.mean_up_hours, goal.mean_down_hours]
    return [goal.label, risk, goal.limit, verdict, goal.availability, *times]


def _logic(model: Model, situation: Situation | None, goal: str) -> Iterator[Content]:
    """The goal's fault tree. If it rests on a grid, only its rules, since a tree would just redraw the grid."""
    plant = core_of(model).plant
    rules = [rule for stratum in reversed(stratify(list(rules_as_written(plant)), [goal])) for rule in stratum.rules]
    rows = [(rule.conclusion, _condition(rule)) for rule in rules]
    names = [goal, *(name for rule in rules for name in names_in(rule.condition))]
    if plant.grid_conclusions.isdisjoint(names):
        yield Picture(fault_tree(model, goal, situation), Table("Fault tree", ["Holds", "If"], rows))
    elif rows:
        yield Table("Rules", ["Holds", "If"], rows)


def _efficiency(model: Model, analysis: Analysis) -> Iterator[Content]:
    if efficiency := analysis.efficiency:
        rows = [(level.name, level.level, efficiency.levels[level.name]) for level in core_of(model).plant.levels]
        yield Table("", ["Level", "Efficiency", "Probability"], rows)
        yield f"The efficiency retained is {figure(100 * efficiency.coefficient, 5)}%."
        if efficiency.uncovered:
            yield coverage_remark(efficiency)


def _inputs(model: Model, situation: Situation | None) -> Iterator[Content]:
    plant = core_of(model).plant
    conditions = resolve(core_of(model), situation)
    yield f"Made by Faultwise {__version__} from {listing([path.name for path in plant.files], most=30)}."
    yield (
        "Events are independent, except for the common causes stated. Repaired events are taken in the long run, and"
        f" others at the mission time of {figure(plant.mission_hours, 6)} h. A year is 8760 h. Results are exact for"
        " these figures unless they are marked otherwise."
    )
    yield from _statements(model, conditions.situation.stated)
    chances = conditions.rows[: len(plant.events), 0].tolist()
    events = [
        (name, event.label, _figures(event), chance if event.law.is_quantified else None)
        for (name, event), chance in zip(plant.events.items(), chances, strict=True)
    ]
    if events:
        yield Table("Events", ["Name", "Label", "Figures", "Probability"], events)
    rules = [(_condition(rule), rule.conclusion, rule.because) for rule in rules_as_written(plant)]
    if rules:
        yield Table("Rules", ["If", "Then", "Because"], rules)
    yield from (f"Warning: {warning.message}." for warning in plant.warnings)


def _statements(model: Model, stated: Situation) -> Iterator[str]:
    """The situation in sentences, without its history."""
    for field, names in vars(stated).items():
        if field in ("since", "back"):
            words = "has been so for" if field == "since" else "is back in"
            yield from (f"{model.label(name)} {words} {duration(hours)}." for name, hours in names.items())
        elif names and field != "history":
            yield f"Taken as {field}: {listing([model.label(name) for name in names], most=len(names))}."


def _condition(rule: Rule) -> str:
    if rule.after_hours:
        return f"{render(rule.condition, nested=True)} for {figure(rule.after_hours)} h"
    return render(rule.condition)


def _figures(event: Event) -> str:
    if event.on_demand is None:
        return event.law.describe()
    return f"{event.law.describe()}; at each demand: {render(event.on_demand)}"
