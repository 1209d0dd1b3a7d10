"""The table of rates: figures by kind of element, and a line's for its length."""

import re
from dataclasses import replace
from pathlib import Path

from faultwise._errors import ModelError, Problem, Problems
from faultwise._formats.loader import read_plant
from faultwise._formats.model_files import shown
from faultwise._formats.rule_base.reader import FORMAT
from faultwise._formats.rule_base.writer import dump
from faultwise._formats.text import read_bytes
from faultwise._model.elements import Event
from faultwise._model.plant import Plant
from faultwise._wording import choice_hint

KINDS = ("source", "bus", "line", "transformer", "switch", "converter", "dc_link", "impedance")
_LAYOUT_KEY = re.compile(r"`(columns|unit|ignore|skip|sheet|encoding|language|decimal):`")


def read_rates(path: Path) -> tuple[dict[str, Event], Plant]:
    """The figures by kind, and all that was read. A table meets the same checks as a model's own."""
    plant = read_plant([path]) if path.suffix.lower() in (".yaml", ".yml") else _read_table(path)
    rates: dict[str, Event] = {}
    problems = Problems()
    for name, event in plant.events.items():
        if (kind := "_".join(name.lower().replace("-", " ").split())) not in KINDS:
            problems.error(event.source, f"{name}: unknown kind of element{choice_hint(name, KINDS)}")
        elif rates.setdefault(kind, event) is not event:
            problems.error(event.source, f"{name}: repeated (first on line {rates[kind].source.line}); keep one")
    problems.raise_errors()
    return rates, plant


def _read_table(path: Path) -> Plant:
    content, model = read_bytes(path), path.with_name(f".{path.name}.yaml")
    drafts = {path: content, model: dump({"faultwise": FORMAT, "equipment": path.name}).encode()}

    def told(problem: Problem) -> Problem:
        if _LAYOUT_KEY.search(problem.message):
            where = "under `equipment` in a rule base that names this table, and give that as --rates"
            problem = replace(problem, message=f"{problem.message} (write this {where})")
        return replace(problem, file=shown(path), line=1) if problem.file == shown(model) else problem

    try:
        plant = read_plant([model], drafts=drafts)
    except ModelError as error:
        raise ModelError(map(told, error.problems)) from None
    return replace(plant, warnings=tuple(map(told, plant.warnings)))
