"""Use the methods of `Law`."""

from collections.abc import Mapping

from faultwise._model.chance import Chance, Clock
from faultwise._model.laws.law import Law


def down_for(law: Law, clock: Clock, hours: float, since: Mapping[str, float] | None = None) -> Chance:
    return law.down_for(clock, hours, since)


def can_end(law: Law) -> bool:
    return law.can_end


from faultwise._model.laws.repair import repair_tail as repair_tail  # noqa: E402, E501, F401, I001, RUF100  FORWARD
