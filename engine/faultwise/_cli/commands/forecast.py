"""`faultwise forecast`."""

from argparse import Namespace

from faultwise._cli.inputs import model_for_a_search, situation_of
from faultwise._cli.progress import showing_progress
from faultwise._cli.streams import print_json
from faultwise._cli.terminal import Terminal
from faultwise._forecast.forecast import GoalForecast, Remedy, forecast
from faultwise._simulation.interval import Interval
from faultwise._wording import duration, figure

_ROWS_OF_A_CURVE = 4


def run(arguments: Namespace) -> None:
    model = model_for_a_search(arguments)
    situation = situation_of(arguments)
    with showing_progress():
        result = forecast(
            model,
            situation,
            hours=arguments.hours,
            goals=arguments.goal,
            precision=arguments.precision,
            seed=arguments.seed,
            seconds=arguments.time_limit,
        )
    if arguments.json:
        print_json(result.to_dict())
        return
    terminal = Terminal()
    terminal.title(model, situation)
    terminal.line(f"The chance of each loss within {duration(result.hours)}, with 95% intervals")
    for note in result.notes:
        terminal.line(note, "dim")
    for goal in result.goals.values():
        _show_goal(terminal, goal, result.hours)


def _estimate(chance: float | None, interval: Interval) -> str:
    if chance is None:
        return "no figure"
    if interval.lower == interval.upper:
        return figure(chance)
    return f"{figure(chance, 3)} ({figure(interval.lower, 3)} to {figure(interval.upper, 3)})"


def _show_goal(terminal: Terminal, goal: GoalForecast, hours: float) -> None:
    terminal.heading(goal.label)
    method = "exact" if goal.method == "exact" else f"by {goal.method} of {goal.histories:,} histories"
    terminal.line(f"{_estimate(goal.chance, goal.interval)}, {method}", indent=2)
    for note in goal.notes:
        terminal.line(note, indent=2)
    is_flat = len({point.chance for point in goal.curve}) <= 1
    if not is_flat:
        points = [point for point in goal.curve if point.hours and _is_whole(_ROWS_OF_A_CURVE * point.hours / hours)]
        rows = [(duration(point.hours), _estimate(point.chance, point.interval)) for point in points]
        terminal.table(["Within", "Chance"], rows)
    terminal.table(["If this were back", "When", "Chance"], [_remedy_row(remedy) for remedy in goal.remedies])


def _is_whole(number: float) -> bool:
    return abs(number - round(number)) < 1e-9


def _remedy_row(remedy: Remedy) -> tuple[str, str, str]:
    when = f"in {duration(remedy.back_hours)}" if remedy.back_hours else "now"
    chance = _estimate(remedy.chance, remedy.interval)
    if remedy.chance and not remedy.lowers:
        chance += ", no clear gain"
    return remedy.label, when, chance
