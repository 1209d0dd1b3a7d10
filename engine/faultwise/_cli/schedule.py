"""`faultwise schedule`."""

from argparse import Namespace
from collections.abc import Iterable

from faultwise._advice.works.results import AffectedLoad, Schedule, most_raised
from faultwise._advice.works.schedule import schedule
from faultwise._analyses.estimates import cell
from faultwise._cli.arguments.tables import layout_of
from faultwise._cli.common import check_output, model_of, print_json, showing_progress, situation_of
from faultwise._cli.streams import print_aside
from faultwise._cli.terminal import Terminal
from faultwise._errors import Problem
from faultwise._loading import Model
from faultwise._model.works import spoken
from faultwise._wording import duration, listing, power

_MOST_GOALS, _MOST_PERIODS = 3, 200


def run(arguments: Namespace) -> None:
    check_output(arguments.chart, ".svg")
    model, situation = model_of(arguments), situation_of(arguments)
    with showing_progress():
        answer = schedule(
            model, arguments.works, situation, not_before=arguments.not_before, layout=layout_of(arguments)
        )
    show_table_warnings(model, answer.warnings)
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
    for conflict in answer.conflicts:
        works = listing([f"“{answer.works[index].label}”" for index in conflict.works])
        terminal.line(conflict.move.text if conflict.move else "End one of these works early.", "bold red", indent=2)
        terminal.line(f"{works} overlap for {duration(conflict.hours)}. {conflict.reason}", indent=4)
    for work in (work for work in answer.works if not work.acceptable):
        terminal.line(f"Reconsider “{work.label}”, from {spoken(work.start)}.", "bold red", indent=2)
        terminal.line(work.reason, indent=4)
    _show_periods(terminal, model, answer)
    terminal.table(
        ["Goal", "Usual", "Highest", "Limit", "Over the limit", "Extra downtime"],
        [
            [
                g.label,
                cell(g.baseline, g.baseline_bounds),
                cell(g.highest_probability, g.highest_bounds),
                g.limit,
                f"up to {_time(g.hours_over_limit + g.hours_undecided)}"
                if g.hours_undecided
                else _time(g.hours_over_limit),
                f"at most about {_time(extra.upper)}"
                if (extra := g.extra_downtime_bounds)
                else _time(g.extra_downtime_hours or 0.0),
            ]
            for g in answer.goals.values()
        ],
    )
    for note in answer.notes:
        terminal.heading(note, "dim")


def show_table_warnings(model: Model, warnings: Iterable[Problem]) -> None:
    print_aside(*(warning for warning in warnings if warning not in model.warnings))


def _time(hours: float) -> str:
    return f"-{duration(-hours)}" if hours < 0 else duration(hours) if hours else "none"


def _show_periods(terminal: Terminal, model: Model, answer: Schedule) -> None:
    goals = most_raised(answer)[:_MOST_GOALS]
    is_grid = any(period.dropped for period in answer.periods)
    terminal.table(
        ["From", "For", "Out", *map(model.label, goals), *(["Dropped", "No reserve"] * is_grid), ""],
        [
            [
                spoken(period.start),
                duration(period.hours),
                listing([model.label(name) for name in period.out], most=3) or "nothing",
                *(cell(period.goals[goal], period.bounds.get(goal)) for goal in goals),
                *(_load(load) for load in (period.dropped, period.without_reserve) if is_grid),
                "" if period.acceptable else "NO",
            ]
            for period in answer.periods
        ],
        _MOST_PERIODS,
    )


def _load(load: AffectedLoad | None) -> str:
    return power(load.power_kw) if load and load.loads else ""
