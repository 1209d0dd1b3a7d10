"""Numbers, times, lists and hints as people read them, for the command line, the reports and the console alike."""

import math
from collections.abc import Collection, Sequence

VERDICTS = {True: "met", False: "EXCEEDED", None: "undecided"}  # by whether a limit is kept
_LATIN_TWIN = str.maketrans("АВЕКМНОРСТУХІЈЅаеорсухіјѕ", "ABEKMHOPCTYXIJSaeopcyxijs")
_LONGEST_COMPARED = 200  # characters of a name
_USUAL_DIGITS = 4
_LEAST_ODDS = 1e-15
# Each unit of time, the hours in it, and the least amount that is given in it.
_TIME_UNITS = (("year", 8760.0, 2), ("day", 24.0, 3), ("hour", 1.0, 1), ("minute", 1 / 60, 1), ("second", 1 / 3600, 1))


# Numbers


def figure(value: float | None, digits: int = 4) -> str:
    """Write a number to a few significant digits, as the command line does.

    Args:
        value: The number.
        digits: How many significant digits to keep. A number below 1e9 keeps all its digits before the point, and a
            chance just short of certainty gets as many as it needs, so that it is never rounded up to 1.

    Returns:
        Text such as "0.0123" or "1.5e-6". It is "n/a" for None, and for a number that is not finite.
    """
    if value is None or not math.isfinite(value):
        return "n/a"
    if value < 0:
        return f"-{figure(-value, digits)}"
    if 10**digits <= value < 1e9:
        return f"{value:.0f}"
    if 0.99 < value < 1:
        decimals = min(16, digits - 2 - math.floor(math.log10(1 - value)))
        return f"{value:.{decimals}f}".rstrip("0")
    return f"{value:.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def bound_figure(value: float, *, up: bool, digits: int = 4) -> str:
    """Write a bound as `figure` does, but rounded outwards, so that what is printed is still a bound.

    Args:
        value: The bound, which is 0 or more.
        up: True for an upper bound, and False for a lower one.
        digits: How many significant digits to round it to.

    Returns:
        The text of the rounded bound.
    """
    return figure(_rounded(value, digits, up=up), max(digits, _USUAL_DIGITS))  # Fewer would round it again.


def _rounded(value: float, digits: int, *, up: bool) -> float:
    import decimal

    return float(decimal.Context(digits, decimal.ROUND_UP if up else decimal.ROUND_DOWN).create_decimal(value))


def odds(chance: float) -> str:
    """Put a probability into words, to two digits. A chance short of certainty is never rounded up to it.

    Args:
        chance: The probability, from 0 to 1.

    Returns:
        A percentage from 1% up, such as "12%"; below that, text such as "1 in 2,500" or "1 in 3 million"; and "nil"
        for 0.
    """
    if not 0 < chance < 1:
        return "100%" if chance > 0 else "nil"
    if chance >= 0.00995:  # which rounds to 1%
        digits = 2 if chance < 0.99 else min(16, 1 - math.floor(math.log10(1 - chance)))
        return f"{100 * chance:.{digits}g}%"
    if chance < _LEAST_ODDS:
        return "less than 1 in 1,000 trillion"
    cases = float(f"{1 / chance:.2g}")
    for word, size in (("trillion", 1e12), ("billion", 1e9), ("million", 1e6)):
        if cases >= size:
            return f"1 in {cases / size:,.10g} {word}"
    return f"1 in {cases:,.0f}"


def bound_odds(chance: float, *, up: bool) -> str:
    """Put a bound on a probability into words as `odds` does, but rounded outwards.

    Args:
        chance: The bound, from 0 to 1.
        up: True for an upper bound, and False for a lower one.

    Returns:
        Words that are still such a bound.
    """
    if chance < _LEAST_ODDS:
        return odds(1.01e-15 if up and chance else 0.0)  # the least that has a figure, or nil
    if chance >= 0.0099:  # which may round to 1%
        return odds(_rounded(chance, 2, up=up))
    return odds(1 / _rounded(1 / chance, 2, up=not up))


def duration(hours: float, *, round_down: bool = False) -> str:
    """Put a length of time into words, in the unit that suits it: to two digits, or to the day.

    Args:
        hours: The time, which is 0 or more.
        round_down: Whether never to say more than it is, as for the time that is left.

    Returns:
        Text such as "24 minutes", "1.5 hours" or "3 days". It is "no time" for 0.
    """
    for unit, unit_hours, least in _TIME_UNITS:
        if hours >= unit_hours * least:
            amount = hours / unit_hours
            digits = 3 if unit == "day" and hours >= 100 * unit_hours else 2
            if round_down:
                last_place = 10.0 ** (math.floor(math.log10(amount)) + 1 - digits)
                amount = math.floor(amount / last_place + 1e-9) * last_place
            amount = float(f"{amount:.{digits}g}")
            return f"{amount:,.10g} {unit}{'' if amount == 1 else 's'}"
    return "less than a second" if hours else "no time"


def power(kilowatts: float) -> str:
    """Write a power to three digits, in the unit that suits it.

    Args:
        kilowatts: The power in kW.

    Returns:
        Text such as "450 kW" or "1.25 MW".
    """
    return f"{figure(kilowatts / 1000, 3)} MW" if kilowatts >= 999.5 else f"{figure(kilowatts, 3)} kW"


def counted(count: int, noun: str) -> str:
    """A count with its noun, whose plural ends in s: "1 step", "1,200 customers"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


# Lists and sentences


def listing(items: Sequence[str], conjunction: str = "and", most: int = 6) -> str:
    """The items as "a, b and c". A long list is cut after `most`, and says how many more there are."""
    if len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most} more"]
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}" if len(items) > 1 else "".join(items)


def mid_sentence(text: str) -> str:
    """A label as it reads inside a sentence. Only a first word that cannot be a name loses its capital."""
    return text[0].lower() + text[1:] if text.startswith(("The ", "An ", "No ", "Neither ", "Both ")) else text


def printable(text: str) -> str:
    """The text with a space in the place of each control character."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


class Note(str):
    """A sentence in a result's `notes` whose kind a program can tell, however the sentence is worded."""

    is_approximation = False
    points_to_forecast = False

    @classmethod
    def approximation(cls, reason: str, *, points_to_forecast: bool = False) -> "Note":
        """Labels a figure as approximate."""
        note = cls(f"Approximate: {reason}")
        note.is_approximation = True
        note.points_to_forecast = points_to_forecast
        return note

    @classmethod
    def left_to_forecast(cls, sentence: str) -> "Note":
        """Names something that the exact method leaves out, and that a forecast takes in."""
        note = cls(sentence)
        note.points_to_forecast = True
        return note


# Hints on unknown names


def suggestion(name: str, known: Collection[str]) -> str:
    """The end of a message about an unknown name: which known one was probably meant. It is empty if none is close."""
    shape = skeleton(name)
    for other in known:
        if other != name and skeleton(other) == shape:
            return f"; did you mean {other}? The two differ {look_alikes(name, other)}"
    import difflib

    folded = {other.casefold(): other for other in known}
    close = difflib.get_close_matches(name.casefold()[:_LONGEST_COMPARED], folded, n=1, cutoff=0.65)
    return f"; did you mean {folded[close[0]]}?" if close else ""


def choice_hint(name: str, known: Collection[str]) -> str:
    """As `suggestion`, but if none is close it lists the choices."""
    if not known:
        return "; there are none"
    return suggestion(name, known) or f"; use {listing(list(known), 'or', most=20)}"


def skeleton(name: str) -> str:
    """A form that is the same for names that differ only by Cyrillic and Latin letters of one shape."""
    return name if name.isascii() else name.translate(_LATIN_TWIN)


def look_alikes(name: str, other: str) -> str:
    """How two names with the same `skeleton` differ, in words that follow "differ"."""
    typed, meant = next((typed, meant) for typed, meant in zip(name, other, strict=True) if typed != meant)
    return f"only by look-alike letters: {_script(typed)} {typed} here, {_script(meant)} {meant} there"


def _script(letter: str) -> str:
    return "Latin" if letter.isascii() else "Cyrillic"
