"""In what order to work out the conclusions of a loop, and how often, so that all that follows is derived."""

from collections.abc import Sequence

from faultwise._errors import LimitError
from faultwise._model.formula import names_in
from faultwise._model.strata import Stratum

_MOST_UNROLLED_RULES = 500_000


def sweeps(stratum: Stratum) -> list[Sequence[str]]:
    """Each sweep of a loop derives one more conclusion at least, or none is left to derive."""
    found: list[Sequence[str]] = [stratum.conclusions] * len(stratum.conclusions)
    if len(found) > 2:
        found = min(found, _along_a_tree(stratum) or found, key=len)
    if len(found) * len(stratum.rules) > _MOST_UNROLLED_RULES:
        raise LimitError(f"the loop through {stratum.conclusions[0]} is too large to unroll into a fault tree")
    return found


def _along_a_tree(stratum: Stratum) -> list[Sequence[str]]:
    """Where a rule needs one conclusion of the loop at most, a derivation is a path.

    A sweep up a spanning tree and one down it follow any path in the tree. Each other link takes one more such pair.
    """
    neighbours: dict[str, dict[str, None]] = {name: {} for name in stratum.conclusions}
    for rule in stratum.rules:
        premises = {name for name in names_in(rule.condition) if name in neighbours}
        if len(premises) > 1:
            return []
        for name in premises - {rule.conclusion}:
            neighbours[name][rule.conclusion] = neighbours[rule.conclusion][name] = None
    downward, seen = [stratum.conclusions[0]], {stratum.conclusions[0]}
    for name in downward:
        downward.extend(fresh := [other for other in neighbours[name] if other not in seen])
        seen.update(fresh)
    other_links = sum(map(len, neighbours.values())) // 2 - (len(downward) - 1)
    pair: list[Sequence[str]] = [downward[::-1], downward]
    return pair * (other_links + 1)
