"""`faultwise advise` and `faultwise why`."""

from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from faultwise._advice.advise import Advice, advise
from faultwise._advice.countdowns import Countdown
from faultwise._advice.priorities.results import GoalAdvice, Restoration
from faultwise._advice.rules.facts import time_left
from faultwise._advice.rules.recommendations import Recommendation
from faultwise._analyses import state
from faultwise._analyses.bounding import Bounds
from faultwise._analyses.estimates import cell, in_figures, in_odds
from faultwise._cli.common import model_of, print_json, showing_progress, situation_of
from faultwise._cli.terminal import Terminal
from faultwise._formats.loader import built_in_advice
from faultwise._loading import Model, core_of
from faultwise._wording import Note, counted, figure, listing, odds, power

_STYLES = {"urgent": "bold red", "warning": "bold yellow", "info": "bold cyan"}
_BANDS = ("lost", "high", None, "raised", "normal")
_MOST_COUNTDOWNS, _MOST_ROWS, _MOST_STEPS = 2, 5, 30


def run(arguments: Namespace) -> None:
    model, situation = model_of(arguments), situation_of(arguments)
    with showing_progress():
        answer = advise(model, situation, details=arguments.json or arguments.detail)
    if arguments.json:
        print_json(answer.to_dict())
        return
    terminal = Terminal()
    terminal.title(model, situation)
    if answer.customers_off or answer.power_off_kw:
        customers = counted(answer.customers_off or 0, "customer")
        terminal.heading(f"Off now: {customers} ({power(answer.power_off_kw or 0)}).")
    elif answer.restoration:
        terminal.heading("Every load is supplied.")
    for countdown in answer.upcoming if arguments.detail else _soonest(answer):
        terminal.line(countdown.text, "bold red" if countdown.is_goal else "")
    is_observed = bool(core_of(model).plant.resolve(situation).observed)
    (_show_detail if arguments.detail else _show_brief)(terminal, model, answer, with_causes=is_observed)
    for note in answer.notes:
        terminal.heading(note, "dim")
    if not arguments.detail:
        design = (
            f", {counted(left, 'remark')} on the design" if (left := sum(map(_is_on_design, answer.advice))) else ""
        )
        more = f", {counted(rest, 'more countdown')}" if (rest := len(answer.upcoming) - len(_soonest(answer))) else ""
        terminal.heading(f"--detail gives the full figures{more}{design} and what has followed.", "dim")


def _soonest(answer: Advice) -> list[Countdown]:
    """Those of inner conclusions matter only while no goal is lost or coming."""
    goals = [own for own in answer.upcoming if own.is_goal or own.name in answer.goals]
    is_quiet = not goals and all(goal.band != "lost" for goal in answer.goals.values())
    return list(answer.upcoming if is_quiet else goals)[:_MOST_COUNTDOWNS]


def _show_brief(terminal: Terminal, model: Model, answer: Advice, *, with_causes: bool) -> None:
    named = sorted(answer.goals.items(), key=lambda item: _BANDS.index(item[1].band))
    goals = [goal for _, goal in named]
    rows = [
        [
            goal.label,
            _band(goal),
            _risk_ahead(goal, answer.countdowns.get(name), in_odds),
            in_odds(goal.baseline, goal.baseline_bounds),
            odds(goal.limit) if goal.limit else "",
        ]
        for name, goal in named[:_MOST_ROWS]
    ]
    terminal.table(["Goal", "State", "Risk", "Usual", "Limit"], rows)
    if rest := Counter(map(_band, goals[_MOST_ROWS:])):
        terminal.line(f"... and {listing([f'{count:,} more {band}' for band, count in rest.items()])}", "dim", indent=2)
    shown = [item for item in answer.advice if not _is_on_design(item)]
    is_settled = all(goal.band for goal in goals)
    calm = "Nothing needs doing now." if is_settled else "No advice follows, but a goal is undecided."
    terminal.heading("What to do" if shown else calm)
    for item in shown:
        terminal.line(f"{item.severity.upper():<8}{item.action}", _STYLES[item.severity], indent=2)
        if item.reason:
            terminal.line(item.reason, indent=10)
    _show_work(terminal, model, answer)
    if with_causes and goals:
        describe = core_of(model).plant.describe  # with the name by which to mark what is found
        causes = [[describe(cause.event), odds(cause.probability)] for cause in goals[0].likely_causes]
        terminal.table(["Likely cause", "Chance"], causes[:_MOST_ROWS])
    notes = (note for goal in goals for note in goal.notes if note not in answer.notes)
    short = (
        "The risks are approximate; --detail says why." if isinstance(note, Note) and note.is_approximation else note
        for note in notes
    )
    for note in list(dict.fromkeys(short))[:_MOST_ROWS]:
        terminal.heading(note, "dim")


def _is_on_design(item: Recommendation) -> bool:
    built_in = built_in_advice().get(item.rule)
    return bool(item.severity == "info" and built_in and built_in.source.file == item.file)


def _show_work(terminal: Terminal, model: Model, answer: Advice) -> None:
    if answer.restoration and answer.restoration.steps:
        from faultwise._cli.restore import show_plan

        show_plan(terminal, model, answer.restoration)
    if len(answer.repairs) > bool(answer.restoration):
        rows = [[f"{number}.", repair.label, repair.reason] for number, repair in enumerate(answer.repairs, 1)]
        terminal.table(["", "Restore first", "Why"], rows, _MOST_STEPS)


def _show_detail(terminal: Terminal, model: Model, answer: Advice, *, with_causes: bool) -> None:
    terminal.table(
        ["Goal", "State", "Risk", "Usual", "Limit"],
        [
            [
                goal.label,
                _band(goal),
                _risk_ahead(goal, answer.countdowns.get(name), in_figures)
                if goal.is_rising
                else cell(goal.probability, goal.bounds),
                cell(goal.baseline, goal.baseline_bounds),
                goal.limit,
            ]
            for name, goal in answer.goals.items()
        ],
    )
    if answer.advice:
        terminal.heading("Advice")
    for item in answer.advice:
        terminal.line(f"{item.severity.upper()} ({item.rule})", _STYLES[item.severity], indent=2)
        for text in item.details if len(item.details) <= _MOST_ROWS else [item.text]:
            terminal.line(text, indent=4)
    _show_work(terminal, model, answer)
    if answer.consequences:
        terminal.heading("What has followed")
        _show_steps(terminal, answer.consequences[:_MOST_STEPS], with_rules=False)
        if len(answer.consequences) > _MOST_STEPS:
            terminal.line(
                f"... and {len(answer.consequences) - _MOST_STEPS:,} more; --json gives them all", "dim", indent=2
            )
    labels = {repair.event: repair.label for repair in answer.repairs if repair.label != model.label(repair.event)}
    for goal in answer.goals.values():
        _show_priorities(terminal, model, goal, labels, with_causes=with_causes)


def _risk_ahead(goal: GoalAdvice, hours_left: float | None, words: Callable[[float | None, Bounds | None], str]) -> str:
    """While a battery holds, the risk of the moment can be lower than usual. So where it rises, say where to."""
    if not (goal.is_rising and goal.probability_if_lasting == 1):
        return goal.risk_ahead(words)
    certain = f"certain in {time_left(hours_left)}" if hours_left else "certain in time"
    is_raised = (goal.probability_meanwhile or 0.0) > (goal.baseline or 0.0)
    return f"{certain}; {words(goal.probability_meanwhile, None)} before" if is_raised else certain


def _band(goal: GoalAdvice) -> str:
    if goal.is_rising:
        return "counting down" if goal.probability_if_lasting == 1 else "rising"
    return "over the limit" if goal.band == "high" and goal.limit is not None else goal.band or "undecided"


def _risk_after(goal: GoalAdvice, item: Restoration) -> str:
    after = in_figures(item.probability_after, item.bounds_after)
    if item.respite_hours:
        return f"{after}; lost in {time_left(item.respite_hours)}"
    if item.probability_if_lasting is not None or item.bounds_if_lasting:
        return f"{after}; later {in_figures(item.probability_if_lasting, item.bounds_if_lasting)}"
    return "no change" if after == figure(goal.probability) and goal.probability_if_lasting is None else after


def _show_priorities(
    terminal: Terminal, model: Model, goal: GoalAdvice, labels: Mapping[str, str], *, with_causes: bool
) -> None:
    describe = core_of(model).plant.describe
    at_present = " at this moment" if goal.is_rising else ""
    terminal.heading(f"{goal.label}: {in_figures(goal.probability, goal.bounds)}{at_present}")
    for note in goal.notes:
        terminal.line(note, "dim", indent=2)
    repairs = [(labels.get(item.event) or describe(item.event), _risk_after(goal, item)) for item in goal.restore_first]
    terminal.table(["Restore first", "Risk after"], repairs)
    terminal.table(
        ["Protect", "Risk if lost"], [[describe(i.event), i.probability_if_lost] for i in goal.protect], _MOST_ROWS
    )
    if with_causes:
        causes: list[list[str | float]] = [[describe(cause.event), cause.probability] for cause in goal.likely_causes]
        terminal.table(["Likely cause", "Probability"], causes, _MOST_ROWS)


def why(arguments: Namespace) -> None:
    model, situation = model_of(arguments), situation_of(arguments)
    steps = state.why(model, arguments.name, situation)
    if arguments.json:
        print_json({"steps": [step.to_dict() for step in steps], "warnings": list(map(vars, model.warnings))})
        return
    terminal = Terminal()
    terminal.title(model, situation)
    terminal.heading(f"Why: {steps[0].statement}")
    _show_steps(terminal, steps, with_rules=True)


def _show_steps(terminal: Terminal, steps: Sequence[state.Step], *, with_rules: bool) -> None:
    for step in steps:
        terminal.line(step.text, indent=2)
        for rule in step.rules if with_rules else ():
            terminal.line(
                f"{'by' if step.holds else 'not by'}: {rule.condition}  ({rule.file}:{rule.line})", "dim", indent=6
            )
