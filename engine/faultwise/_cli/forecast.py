"""`faultwise forecast`."""

from argparse import Namespace

from faultwise._cli.common import model_of, print_json, showing_progress, situation_of
from faultwise._cli.terminal import Terminal
from faultwise._diagrams.budget import Budget
from faultwise._forecast.forecast import GoalForecast, forecast
from faultwise._simulation.interval import Interval
from faultwise._wording import duration, figure

_ROWS = 4


def run(arguments: Namespace) -> None:
    # A short limit is meant for the sampling, and is no reason to give up on the diagram.
    model = model_of(Namespace(**vars(arguments) | {"time_limit": max(arguments.time_limit, Budget().seconds)}))
    situation = situation_of(arguments)
    options = {key: getattr(arguments, key) for key in ("hours", "precision", "seed")}
    with showing_progress():
        result = forecast(model, situation, goals=arguments.goal, seconds=arguments.time_limit, **options)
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
    if chance is None or interval.lower == interval.upper:
        return "no figure" if chance is None else figure(chance)
    return f"{figure(chance, 3)} ({figure(interval.lower, 3)} to {figure(interval.upper, 3)})"


def _show_goal(terminal: Terminal, goal: GoalForecast, hours: float) -> None:
    terminal.heading(goal.label)
    method = "exact" if goal.method == "exact" else f"by {goal.method} of {goal.histories:,} histories"
    terminal.line(f"{_estimate(goal.chance, goal.interval)}, {method}", indent=2)
    for note in goal.notes:
        terminal.line(note, indent=2)
    if len({point.chance for point in goal.curve}) > 1:
        shown = [
            p for p in goal.curve if p.hours and abs(_ROWS * p.hours / hours - round(_ROWS * p.hours / hours)) < 1e-9
        ]
        terminal.table(["Within", "Chance"], [(duration(p.hours), _estimate(p.chance, p.interval)) for p in shown])
    rows = [
        (
            remedy.label,
            f"in {duration(remedy.back_hours)}" if remedy.back_hours else "now",
            _estimate(remedy.chance, remedy.interval) + ", no clear gain" * bool(remedy.chance and not remedy.lowers),
        )
        for remedy in goal.remedies
    ]
    terminal.table(["If this were back", "When", "Chance"], rows)
