"""The table of rates: figures by kind of element, and a line's for its length."""

from dataclasses import replace
from pathlib import Path

from faultwise._errors import ModelError, Problem, Problems
from faultwise._formats.loader import read_plant
from faultwise._formats.model_files import shown
from faultwise._formats.rule_base.reader import FORMAT
from faultwise._formats.rule_base.writer import dump
from faultwise._formats.text import read_bytes
from faultwise._model.elements import Event
from faultwise._wording import choice_hint

KINDS = ("source", "bus", "line", "transformer", "switch", "converter", "dc_link", "impedance")


def read_rates(path: Path) -> tuple[dict[str, Event], tuple[Problem, ...]]:
    """The figures by kind, and the table's warnings. It is read as a model's own, so that it meets the same checks."""
    content, model = read_bytes(path), path.with_name(f".{path.name}.yaml")
    drafts = {path: content, model: dump({"faultwise": FORMAT, "equipment": path.name}).encode()}
    try:
        plant = read_plant([model], drafts=drafts)
    except ModelError as error:
        raise ModelError(
            replace(problem, file=shown(path), line=1) if problem.file == shown(model) else problem
            for problem in error.problems
        ) from None
    rates: dict[str, Event] = {}
    problems = Problems()
    for name, event in plant.events.items():
        if (kind := "_".join(name.lower().replace("-", " ").split())) not in KINDS:
            problems.error(event.source, f"{name}: unknown kind of element{choice_hint(name, KINDS)}")
        elif rates.setdefault(kind, event) is not event:
            problems.error(event.source, f"{name}: repeated (first on line {rates[kind].source.line}); keep one")
    problems.raise_errors()
    return rates, plant.warnings
