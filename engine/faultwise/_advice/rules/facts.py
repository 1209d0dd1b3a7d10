"""The values that advice rules test, and how they are put into words: exactly, or briefly."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from faultwise._model.advice_rules import CHANCES, SHARES, TO_REPAIR, Probability, Quantity, TimeLeft
from faultwise._model.plant import Plant
from faultwise._risk.exact_or_bounds.bounds import Bounds
from faultwise._risk.figures import in_figures, in_odds
from faultwise._risk.supports import NameSet
from faultwise._situation.conditions import Conditions
from faultwise._wording import bound_figure, duration, figure, listing, mid_sentence, odds

_MOST_EXACT, _MOST_BRIEF = 6, 2


@dataclass(frozen=True)
class Labelled:
    """Switches or loads. They are no events, so each goes by the conclusion that `why` can explain."""

    labels: Mapping[str, str]

    def __len__(self) -> int:
        return len(self.labels)


# Several things count as their number in a comparison.
Things: TypeAlias = tuple[str, ...] | NameSet | Labelled
FactValue: TypeAlias = float | Bounds | str | Things | None
Facts: TypeAlias = Mapping[str, FactValue]
SEVERAL = (tuple, NameSet, Labelled)


def names_of(things: Things) -> Iterable[str]:
    return things.labels if isinstance(things, Labelled) else things


def pooled(values: Sequence[FactValue]) -> FactValue:
    """All the things in these lists. Of sets of events, those that the most have in common come first."""
    if len(values) == 1:
        return values[0]
    if isinstance(first := values[0], NameSet):
        import numpy as np

        sets = [value.bits for value in values if isinstance(value, NameSet)]
        size = max(sets).bit_length() // 8 + 1
        counts = np.zeros(8 * size, np.intp)
        for bits in sets:
            counts += np.unpackbits(np.frombuffer(bits.to_bytes(size, "little"), np.uint8), bitorder="little")
        return tuple(first.names[bit] for bit in (-counts).argsort(kind="stable")[: np.count_nonzero(counts)].tolist())
    if isinstance(first, Labelled):
        return Labelled({n: label for own in values if isinstance(own, Labelled) for n, label in own.labels.items()})
    return tuple({name: None for value in values if isinstance(value, tuple) for name in value})


def failed_parts(conditions: Conditions) -> dict[str, list[str]]:
    """By group that has not failed as a whole."""
    found: dict[str, list[str]] = {}
    for name, has_failed in conditions.situation.parts.items():
        if has_failed and not conditions.situation.pinned.get(group := conditions.core.plant.parts[name].group):
            found.setdefault(group, []).append(name)
    return found


def label_of_repair(conditions: Conditions, event: str, *, brief: bool = True) -> str:
    """Of a group, it is the failed parts that are repaired."""
    return _mention(conditions.core.plant, event, failed_parts(conditions), brief=brief, quoted=False)


def in_words(plant: Plant, value: FactValue, parts: Mapping[str, list[str]], *, quantity: Quantity, brief: bool) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, SEVERAL):
        most = _MOST_BRIEF if brief else _MOST_EXACT
        first = list(itertools.islice(names_of(value), most if len(value) > most + 1 else None))
        out = parts if quantity in TO_REPAIR else {}
        labels = [
            value.labels[n] if isinstance(value, Labelled) else _mention(plant, n, out, brief=brief) for n in first
        ]
        return listing([*labels, f"{len(value) - most:,} more"] if len(value) > len(first) else labels)
    if isinstance(value, Bounds):
        if value.upper == math.inf:
            return f"at least {bound_figure(value.lower, up=False)}"
        is_chance = isinstance(quantity, Probability) or quantity in CHANCES
        return (in_odds if brief and is_chance else in_figures)(None, value)
    if value is not None and isinstance(quantity, TimeLeft):
        return time_left(value)
    if value is None or not brief:
        return figure(value)
    if quantity in SHARES:
        return f"{value:.0%}" if abs(value - 1) > 0.01 else f"{figure(100 * value)}%"
    if isinstance(quantity, Probability) or quantity in CHANCES:
        return odds(value)
    if isinstance(value, int) or abs(value) >= 100:
        return f"{value if isinstance(value, int) else float(f'{value:.3g}'):,.0f}"
    return figure(value, 2)


def _mention(plant: Plant, name: str, parts: Mapping[str, list[str]], *, brief: bool, quoted: bool = True) -> str:
    """A goal's label is a sentence, so it goes in quotes."""
    if own := parts.get(name):
        words = f"{listing([plant.parts[part].key for part in own])} of {mid_sentence(plant.label(name))}"
        return words if brief else f"{words} ({', '.join(own)})"
    if quoted and name in plant.goals and plant.label(name) != name:
        return f"“{plant.label(name)}”"
    return plant.label(name) if brief else plant.describe(name)


def time_left(hours: float) -> str:
    """Never more than there is."""
    minutes = int(hours * 60 + 1e-6)
    if 60 < minutes < 600 and minutes % 60:
        return f"{duration(minutes // 60)} {duration(minutes % 60 / 60)}"
    return duration(minutes / 60 if minutes else hours, round_down=True)
