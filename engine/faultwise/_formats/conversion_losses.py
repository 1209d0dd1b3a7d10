"""Collects what a conversion could not carry over, so that nothing is dropped in silence."""

from faultwise._model.plant import Plant
from faultwise._wording import listing

_MOST_NAMES_LISTED = 12


class Losses:
    """The things that were changed or left out, gathered by what happened to them."""

    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = {}

    def add(self, what: str, name: str) -> None:
        """Note what happened to something, in words that can head a list: "written as plain logic"."""
        self._names.setdefault(what, {})[name] = None

    def sections(self, plant: Plant, *sections: str) -> None:
        """Note those of these sections of a rule base that the plant has, and that the writer does not write."""
        content = {
            "efficiency": plant.levels,
            "advice": plant.advice,
            "scenarios": plant.scenarios,
            "redundancy": plant.places,
            "safety": plant.measures,
        }
        for section in sections:
            if section == "network" and plant.links:
                self.add("written as plain logic", "the network")
            elif section == "grid" and plant.wiring:
                self.add("written as plain logic", "the grid, with its switches in their normal positions")
                for part in ("loads", "capacities", "operating times", "offers", "coordinates"):
                    self.add("left out of the grid, wherever it has them", part)
            elif content.get(section):
                self.add("sections left out", section)

    def timing(self, plant: Plant) -> None:
        """Note the delays, demands and crews, for which a fault tree has no place."""
        for rule in plant.rules:
            if rule.after_hours:
                self.add("written without their delay, so they follow at once and the risks change", rule.conclusion)
        for name, event in plant.events.items():
            if event.on_demand is not None and (name in plant.common_causes or not event.group):
                self.add("no longer drawn anew at each demand", name)
        if plant.crews:
            self.add("sections left out", "crews")

    def unwritten(self, plant: Plant, written: Plant | None = None) -> None:
        """Note the parts of Open-PSA that no writer writes, unless the `written` plant still includes their file."""
        if plant.event_trees and not (written and written.event_trees):
            for tree in plant.event_trees.functional_events:
                self.add("event trees left out, with their sequences", tree)
        kept = {warning.message for warning in written.warnings} if written else ()
        for warning in plant.warnings:
            if warning in plant.not_analysed and warning.message not in kept:
                self.add("left out, since they are not analysed", plant.not_analysed[warning])

    def messages(self) -> tuple[str, ...]:
        """One sentence for each kind of loss."""
        messages = []
        for what, names in self._names.items():
            most = len(names) if what.startswith("renamed") else _MOST_NAMES_LISTED
            messages.append(f"{what[0].upper()}{what[1:]}: {listing(list(names), most=most)}.")
        return tuple(messages)
