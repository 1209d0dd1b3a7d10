"""`faultwise simulate` and `faultwise adequacy`."""

from argparse import Namespace

from faultwise._cli.arguments.tables import layout_of
from faultwise._cli.common import model_of, print_json, showing_progress, situation_of
from faultwise._cli.streams import print_aside
from faultwise._cli.terminal import Terminal
from faultwise._simulation.interval import Interval
from faultwise._simulation.programmes import Comparison
from faultwise._simulation.simulation import GoalSimulation, simulate
from faultwise._wording import counted, figure

_BAR_WIDTH = 40


def run(arguments: Namespace) -> None:
    model, situation = model_of(arguments), situation_of(arguments)
    width, is_relative = arguments.precision or (None, False)
    options = {
        key: getattr(arguments, key)
        for key in ("hours", "runs", "seed", "required", "compare", "acceptable", "workers", "scheduler")
    }
    options["relative_precision" if is_relative else "precision"] = width
    with showing_progress():
        result = simulate(model, situation, goals=arguments.goal, measures=arguments.measure, **options)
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
    rows = [
        (
            "Mean availability",
            _estimate(goal.mean_availability, goal.availability_interval) if goal.mean_availability else "0",
        )
    ]
    if goal.shortfall_interval:
        rows.append(
            (
                f"P[availability ≤ {figure(goal.required)}]",
                _estimate(goal.shortfall_probability, goal.shortfall_interval),
            )
        )
    if not goal.histories_with_outage:
        terminal.facts([("Mean availability", f"at least {figure(goal.availability_interval.lower)}"), *rows[1:]])
        return
    rows.append(("Outages per period", _estimate(goal.mean_outages, goal.outages_interval)))
    rows.append(
        ("Mean of the longest outage, h", _estimate(goal.mean_longest_outage_hours, goal.longest_outage_interval))
    )
    rows.append(("The longest of all, h", figure(goal.worst_outage_hours)))
    for share, words in (("0.5", "Median period"), ("0.1", "Worst period in 10"), ("0.01", "Worst period in 100")):
        rows.append((words, _estimate(goal.quantiles[share], goal.quantile_intervals[share])))
    terminal.facts(rows)
    *bars, perfect = goal.histogram
    groups = [bars[start : start + 3] for start in range(0, len(bars), 3)]
    counts = [(f"from {figure(group[0].lower)}", sum(bar.count for bar in group)) for group in groups]
    tallest = max(count for _, count in counts) if counts else 1
    table = [(title, count, "█" * round(_BAR_WIDTH * count / tallest)) for title, count in counts]
    terminal.table(["Availability", "Histories", ""], [*table, ("no outage", perfect.count, "")])


def _show_comparison(terminal: Terminal, comparison: Comparison) -> None:
    terminal.heading("Safety programmes, on the same random numbers")
    rows = [
        (
            " + ".join(p.measures) or "none",
            p.risk_factor,
            _estimate(p.shortfall_probability, p.shortfall_interval),
            "yes" if p.acceptable else "no",
        )
        for p in comparison.programmes
    ]
    terminal.table(["Measures", "Shock risk", "Shortfall risk", "Acceptable"], rows)
    terminal.heading(comparison.summary)


def adequacy(arguments: Namespace) -> None:
    from faultwise._simulation.adequacy import adequacy

    model = model_of(arguments)
    options = {key: getattr(arguments, key) for key in ("hours", "goal", "runs", "seed")}
    with showing_progress():
        result = adequacy(model, arguments.log, measures=arguments.measure, layout=layout_of(arguments), **options)
    print_aside(*result.warnings[len(model.warnings) :])
    if arguments.json:
        print_json(result.to_dict())
        return
    terminal = Terminal()
    terminal.title(model)
    count = int(result.outages.observed)
    joined = f" ({result.rows_read:,} rows, some of which overlap)" if result.rows_read != count else ""
    terminal.line(
        f"Read {counted(count, 'outage')}{joined}, {figure(result.outage_hours, 6)} h in all,"
        f" in a period of {figure(result.hours, 6)} h"
    )
    findings = (("Availability", result.availability), ("Outages", result.outages))
    terminal.table(
        ["", "Observed", "Expected", "p-value"], [(what, f.observed, f.expected, f.p_value) for what, f in findings]
    )
    terminal.heading(result.summary)
