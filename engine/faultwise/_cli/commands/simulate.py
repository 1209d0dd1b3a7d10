"""`faultwise simulate`."""

from argparse import Namespace

from faultwise._cli.inputs import model_of, situation_of
from faultwise._cli.progress import showing_progress
from faultwise._cli.streams import print_json
from faultwise._cli.terminal import Terminal
from faultwise._simulation.interval import Interval
from faultwise._simulation.programmes import Comparison
from faultwise._simulation.simulation import GoalSimulation, simulate
from faultwise._wording import figure

_LONGEST_BAR = 40  # characters
_BINS_PER_ROW = 3
_QUANTILES = {"0.5": "Median period", "0.1": "Worst period in 10", "0.01": "Worst period in 100"}


def run(arguments: Namespace) -> None:
    model = model_of(arguments)
    situation = situation_of(arguments)
    width, is_relative = arguments.precision or (None, False)
    with showing_progress():
        result = simulate(
            model,
            situation,
            goals=arguments.goal,
            measures=arguments.measure,
            hours=arguments.hours,
            runs=arguments.runs,
            seed=arguments.seed,
            required=arguments.required,
            precision=None if is_relative else width,
            relative_precision=width if is_relative else None,
            compare=arguments.compare,
            acceptable=arguments.acceptable,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
        )
    if arguments.json:
        print_json(result.to_dict())
        return
    terminal = Terminal()
    terminal.title(model, situation)
    programme = f", under {', '.join(result.measures)}" if result.measures else ""
    terminal.line(
        f"Estimates from {result.runs:,} histories of {figure(result.hours, 6)} h{programme}, with 95% intervals"
    )
    for note in result.notes:
        terminal.line(note, "dim")
    for goal in result.goals.values():
        _show_goal(terminal, goal)
    if result.comparison:
        _show_comparison(terminal, result.comparison)


def _estimate(value: float | None, interval: Interval) -> str:
    return f"{figure(value) if value else 'none seen':12} ({figure(interval.lower)} to {figure(interval.upper)})"


def _show_goal(terminal: Terminal, goal: GoalSimulation) -> None:
    terminal.heading(goal.label)
    for note in goal.notes:
        terminal.line(note, indent=2)
    rows = [("Mean availability", _mean_availability(goal))]
    if goal.shortfall_interval:
        shortfall = _estimate(goal.shortfall_probability, goal.shortfall_interval)
        rows.append((f"P[availability ≤ {figure(goal.required)}]", shortfall))
    if not goal.histories_with_outage:
        terminal.facts(rows)
        return
    rows += [
        ("Outages per period", _estimate(goal.mean_outages, goal.outages_interval)),
        ("Mean of the longest outage, h", _estimate(goal.mean_longest_outage_hours, goal.longest_outage_interval)),
        ("The longest of all, h", figure(goal.worst_outage_hours)),
    ]
    for share, title in _QUANTILES.items():
        rows.append((title, _estimate(goal.quantiles[share], goal.quantile_intervals[share])))
    terminal.facts(rows)
    _show_histogram(terminal, goal)


def _mean_availability(goal: GoalSimulation) -> str:
    if not goal.histories_with_outage:
        return f"at least {figure(goal.availability_interval.lower)}"
    return _estimate(goal.mean_availability, goal.availability_interval) if goal.mean_availability else "0"


def _show_histogram(terminal: Terminal, goal: GoalSimulation) -> None:
    *bins, without_outage = goal.histogram
    groups = [bins[start : start + _BINS_PER_ROW] for start in range(0, len(bins), _BINS_PER_ROW)]
    counts = [sum(bar.count for bar in group) for group in groups]
    tallest = max(counts, default=1)
    rows = [
        (f"from {figure(group[0].lower)}", count, "█" * round(_LONGEST_BAR * count / tallest))
        for group, count in zip(groups, counts, strict=True)
    ]
    terminal.table(["Availability", "Histories", ""], [*rows, ("no outage", without_outage.count, "")])


def _show_comparison(terminal: Terminal, comparison: Comparison) -> None:
    terminal.heading("Safety programmes, on the same random numbers")
    rows = [
        (
            " + ".join(programme.measures) or "none",
            programme.risk_factor,
            _estimate(programme.shortfall_probability, programme.shortfall_interval),
            "yes" if programme.acceptable else "no",
        )
        for programme in comparison.programmes
    ]
    terminal.table(["Measures", "Shock risk", "Shortfall risk", "Acceptable"], rows)
    terminal.heading(comparison.summary)
