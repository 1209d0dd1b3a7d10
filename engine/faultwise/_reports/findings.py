"""Cut sets and the roles of events, as a report gives them for a goal or for a sequence."""

from collections.abc import Iterator, Mapping

from faultwise._analyses.analyze.importance import Importance
from faultwise._analyses.analyze.minimal_sets import MinimalSets
from faultwise._loading import Model
from faultwise._reports.document import Block, Table
from faultwise._result import rank
from faultwise._wording import listing


def cut_sets(model: Model, sets: MinimalSets | None) -> Iterator[Block]:
    if sets:
        orders = listing([f"{count:,} of order {order}" for order, count in sets.by_order.items()], most=12)
        rows = [
            (" + ".join(map(model.label, found.events)) or "(nothing more)", found.probability) for found in sets.top
        ]
        yield Table("The likeliest minimal cut sets", ["Events", "Probability"], rows)
        yield f"There are {sets.count:,} minimal cut sets{f': {orders}' if orders else ''}."


def roles(model: Model, importance: Mapping[str, Importance] | None, subject: str = "goal") -> Iterator[Block]:
    found = [(model.label(event), role) for event, role in (importance or {}).items() if role.birnbaum]
    found.sort(key=lambda item: -rank(abs(item[1].positive_contribution or 0)))
    rows = [(label, role.birnbaum, role.positive_contribution, role.negative_contribution) for label, role in found]
    if rows:
        yield Table(
            "The role of each element",
            ["Event", "Significance", "Positive contribution", "Negative contribution"],
            rows,
            "bars",
        )
        yield (
            f"Significance is the change in the {subject}'s probability between the event being impossible and certain."
            " The positive contribution is the availability gained if the element were perfect; the negative one is the"
            " change if it fails."
        )
