"""What a report says."""

from collections.abc import Iterator
from dataclasses import replace

from faultwise import __version__
from faultwise._advice.advise import advise
from faultwise._analyses.analyze.command import Analysis, analyze
from faultwise._analyses.analyze.efficiency import coverage_remark
from faultwise._analyses.analyze.results import GoalAnalysis
from faultwise._analyses.analyze.sets_and_formulas import Wishes, with_sets_and_formulas
from faultwise._drawing.fault_tree import fault_tree
from faultwise._errors import LimitError
from faultwise._formats.rule_base.grid_writer import rules_as_written
from faultwise._loading import Model, core_of
from faultwise._model.elements import Event, Rule
from faultwise._model.formula import names_in, render
from faultwise._model.situation import Situation
from faultwise._model.strata import stratify
from faultwise._reports.document import Block, Cell, Chapter, Document, Picture, Table
from faultwise._reports.findings import cut_sets, roles
from faultwise._reports.grid import grid_sections
from faultwise._reports.over_time import courses, in_time
from faultwise._reports.sequences import sequence_sections
from faultwise._risk.exact_or_bounds.shared_diagram import solve_what_fits
from faultwise._situation.conditions import Conditions
from faultwise._situation.hard_formulas import remember_as_hard
from faultwise._situation.resolve import resolve
from faultwise._wording import VERDICTS, bound_figure, duration, figure, listing

_CUT_SETS = 20


def contents(model: Model, situation: Situation | None) -> Document:
    plant = core_of(model).plant
    sections = _goal_sections(model, situation) if plant.goals or not (plant.wiring or plant.event_trees) else []
    if plant.event_trees:
        overviews, details = sequence_sections(model, plant.event_trees, situation)
        sections = [*sections[:1], *overviews, *sections[1:], *details]
    if plant.wiring:
        sections[1:1] = grid_sections(model, plant.wiring.grid, situation)
    if plant.wiring and not plant.goals:
        sections.append(_recommendations(model, situation))
    return Document(model.title, [*sections, Chapter("Inputs and assumptions", list(_inputs(model, situation)))])


def _goal_sections(model: Model, situation: Situation | None) -> list[Chapter]:
    core, analysis = core_of(model), analyze(model, situation, importance=True, sequences=False)
    conditions, bounded = resolve(core, situation), [name for name, goal in analysis.goals.items() if goal.bounds]
    remember_as_hard(conditions, map(core.plant.goal_formula, bounded))
    analysis, remarks = _with_cut_sets(conditions, analysis)
    sections = [Chapter("Verdicts", [*_verdicts(analysis), *analysis.notes, *remarks])]
    sections.append(_recommendations(model, situation))
    curves = courses(core, situation, [name for name in analysis.goals if name not in bounded])
    for name, goal in analysis.goals.items():
        blocks = [*_logic(model, situation, name, goal), *roles(model, goal.importance)]
        if name in curves:
            blocks += in_time(goal, curves[name])
        else:
            blocks.append("Its course over time is left out, for the exact diagram does not fit the limits.")
        sections.append(Chapter(goal.label, blocks))
    if analysis.efficiency:
        sections.append(Chapter("Efficiency", list(_efficiency(model, analysis))))
    return sections


def _with_cut_sets(conditions: Conditions, analysis: Analysis) -> tuple[Analysis, list[str]]:
    goals = list(analysis.goals.items())
    _, shared, others = solve_what_fits(conditions, [conditions.core.plant.goal_formula(name) for name, _ in goals])
    groups = [dict(goals[index] for index in shared), *(dict([goals[i]]) for i in others if not goals[i][1].bounds)]
    try:
        found = with_sets_and_formulas(
            conditions, list(filter(None, groups)), Wishes(_CUT_SETS, None, False, False, briefly=True)
        )
    except LimitError as error:
        return analysis, [f"Cut sets are left out: {error}."]
    return replace(analysis, goals={**analysis.goals, **found}), []


def _recommendations(model: Model, situation: Situation | None) -> Chapter:
    try:
        advice = [(item.severity, item.text, item.rule) for item in advise(model, situation, details=False).advice]
    except LimitError as error:
        return Chapter("Recommendations", [f"They are left out: {error}."])
    table = Table("", ["Severity", "Advice", "Rule"], advice)
    return Chapter("Recommendations", [table if advice else "No advice rule fires."])


def _verdicts(analysis: Analysis) -> Iterator[Block]:
    rows: list[list[Cell]] = []
    for goal in analysis.goals.values():
        risk: Cell = goal.probability
        if goal.bounds:
            risk = f"bounds: {bound_figure(goal.bounds.lower, up=False)} to {bound_figure(goal.bounds.upper, up=True)}"
        verdict = "no limit" if goal.limit is None else VERDICTS[goal.within_limit]
        rows.append(
            [
                goal.label,
                risk,
                goal.limit,
                verdict,
                goal.availability,
                goal.frequency_per_year,
                goal.mean_up_hours,
                goal.mean_down_hours,
            ]
        )
    yield Table(
        "", ["Goal", "Probability", "Limit", "Verdict", "Availability", "Per year", "Mean up, h", "Mean down, h"], rows
    )
    labels: dict[str, list[str]] = {}
    for goal in analysis.goals.values():
        for note in goal.notes:
            labels.setdefault(note, []).append(f"“{goal.label}”")
    yield from (note if len(own) == len(rows) else f"{listing(own)}: {note}" for note, own in labels.items())


def _logic(model: Model, situation: Situation | None, name: str, goal: GoalAnalysis) -> Iterator[Block]:
    plant = core_of(model).plant
    rules = [rule for stratum in reversed(stratify(list(rules_as_written(plant)), [name])) for rule in stratum.rules]
    rows: list[tuple[str, Cell]] = [(rule.conclusion, _condition(rule)) for rule in rules]
    if plant.grid_conclusions.isdisjoint([name, *(used for rule in rules for used in names_in(rule.condition))]):
        yield Picture(fault_tree(model, name, situation), Table("Fault tree", ["Holds", "If"], rows))
    elif rows:  # A tree of the grid's own rules would only redraw the grid, and less clearly.
        yield Table("Rules", ["Holds", "If"], rows)
    yield from cut_sets(model, goal.cut_sets)


def _efficiency(model: Model, analysis: Analysis) -> Iterator[Block]:
    if found := analysis.efficiency:
        rows = [(level.name, level.level, found.levels[level.name]) for level in core_of(model).plant.levels]
        yield Table("", ["Level", "Efficiency", "Probability"], rows)
        yield f"The efficiency retained is {figure(100 * found.coefficient, 5)}%."
        if found.uncovered:
            yield coverage_remark(found)


def _inputs(model: Model, situation: Situation | None) -> Iterator[Block]:
    plant, conditions = core_of(model).plant, resolve(core_of(model), situation)
    yield f"Made by Faultwise {__version__} from {listing([path.name for path in plant.files], most=30)}."
    yield (
        "Events are independent, except for the common causes stated. Repaired events are taken in the long run, and"
        f" others at the mission time of {figure(plant.mission_hours, 6)} h. A year is 8760 h. Results are exact for"
        " these figures unless they are marked otherwise."
    )
    for word, names in vars(conditions.situation.stated).items():
        if word in ("since", "back"):
            words = "has been so for" if word == "since" else "is back in"
            yield from (f"{model.label(name)} {words} {duration(hours)}." for name, hours in names.items())
        elif names and word != "history":
            yield f"Taken as {word}: {listing([model.label(name) for name in names], most=len(names))}."
    risks = conditions.rows[:, 0].tolist()
    events = [
        (name, event.label, _figures(event), risk if event.law.is_quantified else None)
        for (name, event), risk in zip(plant.events.items(), risks[: len(plant.events)], strict=True)
    ]
    if events:
        yield Table("Events", ["Name", "Label", "Figures", "Probability"], events)
    if rules := [(_condition(rule), rule.conclusion, rule.because) for rule in rules_as_written(plant)]:
        yield Table("Rules", ["If", "Then", "Because"], rules)
    yield from (f"Warning: {warning.message}." for warning in plant.warnings)


def _condition(rule: Rule) -> str:
    condition = render(rule.condition, nested=bool(rule.after_hours))
    return f"{condition} for {figure(rule.after_hours)} h" if rule.after_hours else condition


def _figures(event: Event) -> str:
    return event.law.describe() + ("" if event.on_demand is None else f"; at each demand: {render(event.on_demand)}")
