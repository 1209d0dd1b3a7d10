"""Reads the table of rates, which has the failure data for each kind of element. A line's are for one km."""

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

_KINDS = ("source", "bus", "line", "transformer", "switch", "converter", "dc_link", "impedance")
_LAYOUT_KEY = re.compile(r"`(columns|unit|ignore|skip|sheet|encoding|language|decimal):`")


def read_rates(path: Path) -> tuple[dict[str, Event], Plant]:
    """The event that holds the figures for each kind, and the plant that they were read as, for its warnings."""
    plant = read_plant([path]) if path.suffix.lower() in (".yaml", ".yml") else _read_table(path)
    rates: dict[str, Event] = {}
    problems = Problems()
    for name, event in plant.events.items():
        kind = "_".join(name.lower().replace("-", " ").split())
        if kind not in _KINDS:
            problems.error(event.source, f"{name}: unknown kind of element{choice_hint(name, _KINDS)}")
        elif kind in rates:
            problems.error(event.source, f"{name}: repeated (first on line {rates[kind].source.line}); keep one")
        else:
            rates[kind] = event
    problems.raise_errors()
    return rates, plant


def _read_table(path: Path) -> Plant:
    """Reads a table through a rule base that names it and is never saved, so that it meets a model's own checks."""
    wrapper = path.with_name(f".{path.name}.yaml")
    drafts = {path: read_bytes(path), wrapper: dump({"faultwise": FORMAT, "equipment": path.name}).encode()}

    def reworded(problem: Problem) -> Problem:
        """Fits a problem to a user who has given the table alone, and knows of no rule base around it."""
        if _LAYOUT_KEY.search(problem.message):
            where = "under `equipment` in a rule base that names this table, and give that as --rates"
            problem = replace(problem, message=f"{problem.message} (write this {where})")
        return replace(problem, file=shown(path), line=1) if problem.file == shown(wrapper) else problem

    try:
        plant = read_plant([wrapper], drafts=drafts)
    except ModelError as error:
        raise ModelError(map(reworded, error.problems)) from None
    return replace(plant, warnings=tuple(map(reworded, plant.warnings)))
