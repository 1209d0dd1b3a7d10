"""Cut sets and the roles of events, as a report gives them for a goal or for a sequence."""

from collections.abc import Iterator, Mapping

from faultwise._analyses.analyze.importance import Importance
from faultwise._analyses.analyze.minimal_sets import MinimalSets
from faultwise._loaded_model.model import Model
from faultwise._reports.document import Content, Table
from faultwise._result import rank
from faultwise._wording import listing


def cut_set_findings(model: Model, sets: MinimalSets | None) -> Iterator[Content]:
    """The likeliest minimal cut sets, and how many there are."""
    if not sets:
        return
    rows = [
        (" + ".join(map(model.label, cut_set.events)) or "(nothing more)", cut_set.probability) for cut_set in sets.top
    ]
    yield Table("The likeliest minimal cut sets", ["Events", "Probability"], rows)
    orders = listing([f"{count:,} of order {order}" for order, count in sets.by_order.items()], most=12)
    total = f"There are {sets.count:,} minimal cut sets"
    yield f"{total}: {orders}." if orders else f"{total}."


def importance_findings(
    model: Model, importance: Mapping[str, Importance] | None, subject: str = "goal"
) -> Iterator[Content]:
    """The importance of each event that has any, the largest positive contribution first."""
    roles = {event: role for event, role in (importance or {}).items() if role.birnbaum}
    if not roles:
        return
    rows = []
    for event in sorted(roles, key=lambda event: -rank(abs(roles[event].positive_contribution or 0))):
        role = roles[event]
        rows.append((model.label(event), role.birnbaum, role.positive_contribution, role.negative_contribution))
    headers = ["Event", "Significance", "Positive contribution", "Negative contribution"]
    yield Table("The role of each element", headers, rows, "bars")
    yield (
        f"Significance is the change in the {subject}'s probability between the event being impossible and certain."
        " The positive contribution is the availability gained if the element were perfect; the negative one is the"
        " change if it fails."
    )
