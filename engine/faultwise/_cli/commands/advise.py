"""`faultwise advise`: in brief for a dispatcher, or with `--detail` for an engineer."""

from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterable, Mapping

from faultwise._advice.advise import Advice, advise
from faultwise._advice.countdowns import Countdown
from faultwise._advice.phrases import time_left
from faultwise._advice.priorities.results import GoalAdvice, Restoration
from faultwise._advice.rules.recommendations import Recommendation
from faultwise._cli.inputs import model_of, situation_of
from faultwise._cli.progress import showing_progress
from faultwise._cli.streams import print_json
from faultwise._cli.terminal import Terminal
from faultwise._formats.loader import built_in_advice
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.checks.situation_names import checked_situation
from faultwise._risk.figures import Bounds, in_figures, in_odds, table_cell
from faultwise._wording import Note, counted, figure, listing, odds, power

_STYLES = {"urgent": "bold red", "warning": "bold yellow", "info": "bold cyan"}
_BANDS_WORST_FIRST = ("lost", "high", None, "raised", "normal")
_GOAL_HEADERS = ("Goal", "State", "Risk", "Usual", "Limit")
_MOST_COUNTDOWNS = 2
_MOST_ROWS = 5
_MOST_STEPS = 30


def run(arguments: Namespace) -> None:
    model = model_of(arguments)
    situation = situation_of(arguments)
    with showing_progress():
        answer = advise(model, situation, details=arguments.json or arguments.detail)
    if arguments.json:
        print_json(answer.to_dict())
        return
    terminal = Terminal()
    terminal.title(model, situation)
    _show_load_off(terminal, answer)
    is_observed = bool(checked_situation(core_of(model).plant, situation).observed)
    if arguments.detail:
        _show_in_detail(terminal, model, answer, with_causes=is_observed)
    else:
        _show_in_brief(terminal, model, answer, with_causes=is_observed)


def _show_in_brief(terminal: Terminal, model: Model, answer: Advice, *, with_causes: bool) -> None:
    countdowns = _most_pressing_countdowns(answer)
    goals = dict(sorted(answer.goals.items(), key=lambda item: _BANDS_WORST_FIRST.index(item[1].band)))
    actions = [message for message in answer.advice if not _only_informs(message)]

    _show_countdowns(terminal, countdowns)
    _show_worst_goals(terminal, goals, answer.countdowns)
    _show_actions(terminal, actions, is_decided=all(goal.band for goal in goals.values()))
    _show_switching_and_repairs(terminal, model, answer)
    if with_causes and goals:
        worst = next(iter(goals.values()))
        describe = core_of(model).plant.describe  # It gives the name too, by which to mark what is found.
        causes = [[describe(cause.event), odds(cause.probability)] for cause in worst.likely_causes[:_MOST_ROWS]]
        terminal.table(["Likely cause", "Chance"], causes)
    for note in (*_brief_notes_on_goals(goals.values(), answer), *answer.notes):
        terminal.heading(note, "dim")

    left_out = ["the full figures"]
    if more_countdowns := len(answer.upcoming) - len(countdowns):
        left_out.append(counted(more_countdowns, "more countdown"))
    if remarks := len(answer.advice) - len(actions):
        left_out.append(f"{counted(remarks, 'remark')} for information")
    terminal.heading(f"--detail gives {', '.join(left_out)} and what has followed.", "dim")


def _most_pressing_countdowns(answer: Advice) -> list[Countdown]:
    """The soonest few. Those of inner conclusions matter only while no goal is lost or coming."""
    of_goals = [countdown for countdown in answer.upcoming if countdown.is_goal or countdown.name in answer.goals]
    if of_goals or any(goal.band == "lost" for goal in answer.goals.values()):
        return of_goals[:_MOST_COUNTDOWNS]
    return list(answer.upcoming[:_MOST_COUNTDOWNS])


def _only_informs(message: Recommendation) -> bool:
    """Whether it comes from a built-in rule that only informs. A user's own rules are always shown."""
    built_in = built_in_advice().get(message.rule)
    return message.severity == "info" and built_in is not None and built_in.source.file == message.file


def _show_worst_goals(terminal: Terminal, goals: Mapping[str, GoalAdvice], hours_left: Mapping[str, float]) -> None:
    """A table of the first few goals, and a count of the rest by their state."""
    rows = [
        [
            goal.label,
            _state(goal),
            _risk_ahead(goal, hours_left.get(name), in_odds),
            in_odds(goal.baseline, goal.baseline_bounds),
            odds(goal.limit) if goal.limit else "",
        ]
        for name, goal in list(goals.items())[:_MOST_ROWS]
    ]
    terminal.table(_GOAL_HEADERS, rows)
    if rest := Counter(_state(goal) for goal in list(goals.values())[_MOST_ROWS:]):
        counts = [f"{count:,} more {state}" for state, count in rest.items()]
        terminal.line(f"... and {listing(counts)}", "dim", indent=2)


def _show_actions(terminal: Terminal, messages: list[Recommendation], *, is_decided: bool) -> None:
    if not messages:
        terminal.heading("Nothing needs doing now." if is_decided else "No advice follows, but a goal is undecided.")
        return
    terminal.heading("What to do")
    for message in messages:
        terminal.line(f"{message.severity.upper():<8}{message.action}", _STYLES[message.severity], indent=2)
        if message.reason:
            terminal.line(message.reason, indent=10)


def _brief_notes_on_goals(goals: Iterable[GoalAdvice], answer: Advice) -> list[str]:
    """The first few that the answer as a whole does not have. One sentence stands for all approximations."""
    notes = []
    for goal in goals:
        for note in goal.notes:
            if note in answer.notes:
                continue
            is_approximation = isinstance(note, Note) and note.is_approximation
            notes.append("The risks are approximate; --detail says why." if is_approximation else note)
    return list(dict.fromkeys(notes))[:_MOST_ROWS]


def _show_in_detail(terminal: Terminal, model: Model, answer: Advice, *, with_causes: bool) -> None:
    _show_countdowns(terminal, answer.upcoming)
    _show_all_goals(terminal, answer)
    _show_messages(terminal, answer)
    _show_switching_and_repairs(terminal, model, answer)
    _show_consequences(terminal, answer)
    # The repair of a group goes by its failed parts.
    part_labels = {repair.event: repair.label for repair in answer.repairs if repair.label != model.label(repair.event)}
    for goal in answer.goals.values():
        _show_priorities(terminal, model, goal, part_labels, with_causes=with_causes)
    for note in answer.notes:
        terminal.heading(note, "dim")


def _show_all_goals(terminal: Terminal, answer: Advice) -> None:
    rows = []
    for name, goal in answer.goals.items():
        risk = table_cell(goal.probability, goal.bounds)
        if goal.is_rising:
            risk = _risk_ahead(goal, answer.countdowns.get(name), in_figures)
        rows.append([goal.label, _state(goal), risk, table_cell(goal.baseline, goal.baseline_bounds), goal.limit])
    terminal.table(_GOAL_HEADERS, rows)


def _show_messages(terminal: Terminal, answer: Advice) -> None:
    if answer.advice:
        terminal.heading("Advice")
    for message in answer.advice:
        terminal.line(f"{message.severity.upper()} ({message.rule})", _STYLES[message.severity], indent=2)
        texts = message.details if len(message.details) <= _MOST_ROWS else (message.text,)
        for text in texts:
            terminal.line(text, indent=4)


def _show_consequences(terminal: Terminal, answer: Advice) -> None:
    steps = answer.consequences
    if steps:
        terminal.heading("What has followed")
    for step in steps[:_MOST_STEPS]:
        terminal.line(step.text, indent=2)
    if len(steps) > _MOST_STEPS:
        terminal.line(f"... and {len(steps) - _MOST_STEPS:,} more; --json gives them all", "dim", indent=2)


def _show_priorities(
    terminal: Terminal, model: Model, goal: GoalAdvice, part_labels: Mapping[str, str], *, with_causes: bool
) -> None:
    """For one goal: what to restore, what to protect, and its likely causes."""
    describe = core_of(model).plant.describe
    when = " at this moment" if goal.is_rising else ""
    terminal.heading(f"{goal.label}: {in_figures(goal.probability, goal.bounds)}{when}")
    for note in goal.notes:
        terminal.line(note, "dim", indent=2)
    repairs = [
        (part_labels.get(repair.event) or describe(repair.event), _risk_after(goal, repair))
        for repair in goal.restore_first
    ]
    terminal.table(["Restore first", "Risk after"], repairs)
    losses = [(describe(loss.event), loss.probability_if_lost) for loss in goal.protect]
    terminal.table(["Protect", "Risk if lost"], losses, _MOST_ROWS)
    if with_causes:
        causes = [(describe(cause.event), cause.probability) for cause in goal.likely_causes]
        terminal.table(["Likely cause", "Probability"], causes, _MOST_ROWS)


def _risk_after(goal: GoalAdvice, repair: Restoration) -> str:
    after = in_figures(repair.probability_after, repair.bounds_after)
    if repair.respite_hours:
        return f"{after}; lost in {time_left(repair.respite_hours)}"
    if repair.probability_if_lasting is not None or repair.bounds_if_lasting:
        return f"{after}; later {in_figures(repair.probability_if_lasting, repair.bounds_if_lasting)}"
    if after == figure(goal.probability) and goal.probability_if_lasting is None:
        return "no change"
    return after


def _show_load_off(terminal: Terminal, answer: Advice) -> None:
    if answer.customers_off or answer.power_off_kw:
        customers = counted(answer.customers_off or 0, "customer")
        terminal.heading(f"Off now: {customers} ({power(answer.power_off_kw or 0)}).")
    elif answer.restoration:
        terminal.heading("Every load is supplied.")


def _show_countdowns(terminal: Terminal, countdowns: Iterable[Countdown]) -> None:
    for countdown in countdowns:
        terminal.line(countdown.text, "bold red" if countdown.is_goal else "")


def _show_switching_and_repairs(terminal: Terminal, model: Model, answer: Advice) -> None:
    if answer.restoration and answer.restoration.steps:
        from faultwise._cli.commands.grid.restore import show_switching_plan

        show_switching_plan(terminal, model, answer.restoration)
    fewest_shown = 2 if answer.restoration else 1  # The advice on a grid names a single repair already.
    if len(answer.repairs) >= fewest_shown:
        rows = [[f"{number}.", repair.label, repair.reason] for number, repair in enumerate(answer.repairs, 1)]
        terminal.table(["", "Restore first", "Why"], rows, _MOST_STEPS)


def _state(goal: GoalAdvice) -> str:
    """The goal's band in words, unless its risk is rising."""
    if goal.is_rising:
        return "counting down" if goal.probability_if_lasting == 1 else "rising"
    if goal.band == "high" and goal.limit is not None:
        return "over the limit"
    return goal.band or "undecided"


def _risk_ahead(
    goal: GoalAdvice, hours_left: float | None, in_words: Callable[[float | None, Bounds | None], str]
) -> str:
    """As `GoalAdvice.risk_ahead`. Of a goal that becomes certain it also says how soon, and any raised risk before."""
    if not (goal.is_rising and goal.probability_if_lasting == 1):
        return goal.risk_ahead(in_words)
    certain = f"certain in {time_left(hours_left)}" if hours_left else "certain in time"
    if (goal.probability_meanwhile or 0.0) > (goal.baseline or 0.0):
        return f"{certain}; {in_words(goal.probability_meanwhile, None)} before"
    return certain
