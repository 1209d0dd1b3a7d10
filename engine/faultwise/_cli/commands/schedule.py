"""`faultwise schedule`."""

from argparse import Namespace

from faultwise._advice.works.results import AffectedLoad, GoalSchedule, Schedule, most_raised
from faultwise._advice.works.schedule import schedule
from faultwise._cli.inputs import layout_of, model_of, print_table_warnings, require_suffix, situation_of
from faultwise._cli.progress import showing_progress
from faultwise._cli.streams import print_json
from faultwise._cli.terminal import Cell, Terminal
from faultwise._loaded_model.model import Model
from faultwise._model.works import spoken
from faultwise._risk.figures import table_cell
from faultwise._wording import duration, listing, power

_MOST_GOALS = 3
_MOST_PERIODS = 200
_MOST_NAMED = 3


def run(arguments: Namespace) -> None:
    require_suffix(arguments.chart, ".svg")
    model = model_of(arguments)
    situation = situation_of(arguments)
    with showing_progress():
        answer = schedule(
            model, arguments.works, situation, not_before=arguments.not_before, layout=layout_of(arguments)
        )
    print_table_warnings(model, answer.warnings)
    if arguments.chart:
        from faultwise._drawing.schedule import schedule as chart
        from faultwise._files import write_output

        write_output(arguments.chart, chart(answer), keep=model.files)
    if arguments.json:
        print_json(answer.to_dict())
        return
    terminal = Terminal()
    terminal.title(model, situation)
    terminal.heading(answer.summary)
    _show_problems(terminal, answer)
    _show_periods(terminal, model, answer)
    headers = ["Goal", "Usual", "Highest", "Limit", "Over the limit", "Extra downtime"]
    terminal.table(headers, [_goal_row(goal) for goal in answer.goals.values()])
    for note in answer.notes:
        terminal.heading(note, "dim")


def _show_problems(terminal: Terminal, answer: Schedule) -> None:
    """The conflicts, and the works that are not acceptable even alone, each with what to do."""
    for conflict in answer.conflicts:
        works = listing([f"“{answer.works[index].label}”" for index in conflict.works])
        terminal.line(conflict.move.text if conflict.move else "End one of these works early.", "bold red", indent=2)
        terminal.line(f"{works} overlap for {duration(conflict.hours)}. {conflict.reason}", indent=4)
    for work in answer.works:
        if not work.acceptable:
            terminal.line(f"Reconsider “{work.label}”, from {spoken(work.start)}.", "bold red", indent=2)
            terminal.line(work.reason, indent=4)


def _show_periods(terminal: Terminal, model: Model, answer: Schedule) -> None:
    goals = most_raised(answer)[:_MOST_GOALS]
    is_grid = any(period.dropped for period in answer.periods)
    headers = ["From", "For", "Out", *map(model.label, goals)]
    if is_grid:
        headers += ["Dropped", "No reserve"]
    rows = []
    for period in answer.periods:
        out = listing([model.label(name) for name in period.out], most=_MOST_NAMED) or "nothing"
        row: list[Cell] = [spoken(period.start), duration(period.hours), out]
        row += [table_cell(period.goals[goal], period.bounds.get(goal)) for goal in goals]
        if is_grid:
            row += [_power_of(period.dropped), _power_of(period.without_reserve)]
        rows.append([*row, "" if period.acceptable else "NO"])
    terminal.table([*headers, ""], rows, _MOST_PERIODS)


def _power_of(load: AffectedLoad | None) -> str:
    return power(load.power_kw) if load and load.loads else ""


def _goal_row(goal: GoalSchedule) -> list[Cell]:
    over_the_limit = _signed_duration(goal.hours_over_limit + goal.hours_undecided)
    if goal.hours_undecided:
        over_the_limit = f"up to {over_the_limit}"
    if goal.extra_downtime_bounds:
        extra_downtime = f"at most about {_signed_duration(goal.extra_downtime_bounds.upper)}"
    else:
        extra_downtime = _signed_duration(goal.extra_downtime_hours or 0.0)
    usual = table_cell(goal.baseline, goal.baseline_bounds)
    highest = table_cell(goal.highest_probability, goal.highest_bounds)
    return [goal.label, usual, highest, goal.limit, over_the_limit, extra_downtime]


def _signed_duration(hours: float) -> str:
    if hours < 0:
        return f"-{duration(-hours)}"
    return duration(hours) if hours else "none"
