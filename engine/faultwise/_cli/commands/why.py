"""`faultwise why`."""

from argparse import Namespace

from faultwise._cli.inputs import model_of, situation_of
from faultwise._cli.streams import print_json
from faultwise._cli.terminal import Terminal
from faultwise._explain.why import why


def run(arguments: Namespace) -> None:
    model = model_of(arguments)
    situation = situation_of(arguments)
    steps = why(model, arguments.name, situation)
    if arguments.json:
        print_json({"steps": [step.to_dict() for step in steps], "warnings": list(map(vars, model.warnings))})
        return
    terminal = Terminal()
    terminal.title(model, situation)
    terminal.heading(f"Why: {steps[0].statement}")
    for step in steps:
        terminal.line(step.text, indent=2)
        verb = "by" if step.holds else "not by"
        for rule in step.rules:
            terminal.line(f"{verb}: {rule.condition}  ({rule.file}:{rule.line})", "dim", indent=6)
