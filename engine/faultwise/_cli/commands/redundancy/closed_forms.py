"""`faultwise redundancy multiplicity` and `majority`, which are closed forms and need no model."""

from argparse import Namespace

from faultwise._cli.streams import print_json
from faultwise._cli.terminal import Terminal
from faultwise._redundancy.multiplicity import multiplicity
from faultwise._redundancy.voting import majority
from faultwise._wording import figure


def run_multiplicity(arguments: Namespace) -> None:
    result = multiplicity(arguments.target, arguments.reliabilities, arguments.copies)
    if arguments.json:
        print_json(result.to_dict())
        return
    terminal = Terminal()
    terminal.line(
        f"To reach {figure(arguments.target, 6)}, each subsystem needs {figure(result.required_each, 6)}.", "bold"
    )
    pairs = zip(arguments.reliabilities, result.copies, strict=True)
    terminal.table(["Subsystem", "One unit", "Units needed"], [[index, *pair] for index, pair in enumerate(pairs, 1)])
    terminal.heading(f"The system then has {figure(result.reliability, 6)}.")
    if arguments.copies:
        terminal.heading("Where to duplicate")
        terminal.facts(
            [
                (f"{arguments.copies} whole channels", result.channel_level),
                (f"{arguments.copies} units of each subsystem", result.subsystem_level),
            ]
        )
        terminal.line(
            "Finer is never worse, but is harder to diagnose and switch: take the lowest level that staff can replace.",
            indent=2,
        )


def run_majority(arguments: Namespace) -> None:
    result = majority(arguments.element, arguments.voter, arguments.units)
    if arguments.json:
        print_json(result.to_dict())
        return
    terminal = Terminal()
    terminal.line(f"Voting {result.need} of {result.units} {'pays' if result.worthwhile else 'does not pay'}.", "bold")
    useful = f"{figure(result.lower)} to {figure(result.upper)}" if result.lower else "none: the voter is too weak"
    terminal.facts(
        [
            ("One element", arguments.element),
            ("The voted group", result.reliability),
            ("Gain", result.gain),
            ("The voter must be above", result.voter_threshold),
            ("Elements for which it pays", useful),
            ("Greatest gain at", result.optimum),
        ]
    )
