"""Numbers, lists and hints as people read them."""

import math
from collections.abc import Collection, Sequence

VERDICTS = {True: "met", False: "EXCEEDED", None: "undecided"}  # by whether a limit is kept
_LATIN_TWIN = str.maketrans("АВЕКМНОРСТУХІЈЅаеорсухіјѕ", "ABEKMHOPCTYXIJSaeopcyxijs")


def suggestion(name: str, known: Collection[str]) -> str:
    """The end of a message about an unknown name: what was probably meant."""
    own = skeleton(name)
    for other in known:
        if other != name and skeleton(other) == own:
            return f"; did you mean {other}? The two differ {look_alikes(name, other)}"
    folded = {other.casefold(): other for other in known}
    import difflib

    close = difflib.get_close_matches(name.casefold()[:200], folded, n=1, cutoff=0.65)
    return f"; did you mean {folded[close[0]]}?" if close else ""


def skeleton(name: str) -> str:
    """The same for names that differ only by Cyrillic and Latin letters of one shape."""
    return name if name.isascii() else name.translate(_LATIN_TWIN)


def look_alikes(name: str, other: str) -> str:
    typed, meant = next(pair for pair in zip(name, other, strict=True) if pair[0] != pair[1])
    return f"only by look-alike letters: {_script(typed)} {typed} here, {_script(meant)} {meant} there"


def _script(letter: str) -> str:
    return "Latin" if letter.isascii() else "Cyrillic"


def choice_hint(name: str, known: Collection[str]) -> str:
    """Like `suggestion`, but falls back on the choices themselves."""
    return suggestion(name, known) or (f"; use {listing(list(known), 'or', 20)}" if known else "; there are none")


def listing(items: Sequence[str], conjunction: str = "and", most: int = 6) -> str:
    if len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most} more"]
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}" if len(items) > 1 else "".join(items)


def figure(value: float | None, digits: int = 4) -> str:
    """A number to a few significant digits. A chance short of certainty is never rounded up to 1."""
    if value is None or not math.isfinite(value):
        return "n/a"
    if value < 0:
        return f"-{figure(-value, digits)}"
    if 10**digits <= value < 1e9:
        return f"{value:.0f}"
    if 0.99 < value < 1:
        return f"{value:.{min(16, digits - 2 - math.floor(math.log10(1 - value)))}f}".rstrip("0")
    return f"{value:.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def bound_figure(value: float, *, up: bool, digits: int = 4) -> str:
    """Rounded outwards, so that what is printed is still a bound."""
    return figure(_rounded(value, digits, up=up))


def _rounded(value: float, digits: int, *, up: bool) -> float:
    import decimal

    return float(decimal.Context(digits, decimal.ROUND_UP if up else decimal.ROUND_DOWN).create_decimal(value))


def mid_sentence(text: str) -> str:
    return text[0].lower() + text[1:] if text.startswith(("The ", "An ", "No ", "Neither ", "Both ")) else text


def odds(chance: float) -> str:
    """A probability in words, to two digits. A chance short of certainty is never rounded up to it."""
    if not 0 < chance < 1:
        return "100%" if chance > 0 else "nil"
    if chance >= 0.00995:
        digits = 2 if chance < 0.99 else min(16, 1 - math.floor(math.log10(1 - chance)))
        return f"{100 * chance:.{digits}g}%"
    if chance < 1e-15:
        return "less than 1 in 1,000 trillion"
    cases = float(f"{1 / chance:.2g}")
    for word, size in (("trillion", 1e12), ("billion", 1e9), ("million", 1e6)):
        if cases >= size:
            return f"1 in {cases / size:,.10g} {word}"
    return f"1 in {cases:,.0f}"


def bound_odds(chance: float, *, up: bool) -> str:
    """As `odds`, rounded outwards."""
    if chance < 1e-15:
        return odds(1.01e-15 if up and chance else 0.0)
    return odds(_rounded(chance, 2, up=up) if chance >= 0.0099 else 1 / _rounded(1 / chance, 2, up=not up))


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(hours: float, *, round_down: bool = False) -> str:
    """A length of time in the unit that suits it, to two digits, or to the day."""
    units = (("year", 8760.0, 2), ("day", 24.0, 3), ("hour", 1.0, 1), ("minute", 1 / 60, 1), ("second", 1 / 3600, 1))
    for unit, size, least in units:
        if hours >= size * least:
            digits = 3 if unit == "day" and hours >= 100 * size else 2
            digit = 10.0 ** (math.floor(math.log10(hours / size)) + 1 - digits)
            amount = math.floor(hours / size / digit + 1e-9) * digit if round_down else hours / size
            amount = float(f"{amount:.{digits}g}")
            return f"{amount:,.10g} {unit}{'' if amount == 1 else 's'}"
    return "less than a second" if hours else "no time"


def power(kilowatts: float) -> str:
    return f"{figure(kilowatts / 1000, 3)} MW" if kilowatts >= 999.5 else f"{figure(kilowatts, 3)} kW"


class Note(str):
    """A sentence in a result's `notes` whose kind a program can tell, however the sentence is worded."""

    is_approximation = False
    points_to_forecast = False

    @classmethod
    def approximation(cls, reason: str, *, points_to_forecast: bool = False) -> "Note":
        """Labels a figure as approximate."""
        note = cls(f"Approximate: {reason}")
        note.is_approximation, note.points_to_forecast = True, points_to_forecast
        return note

    @classmethod
    def left_to_forecast(cls, sentence: str) -> "Note":
        """Names something that the exact method leaves out, and that a forecast takes in."""
        note = cls(sentence)
        note.points_to_forecast = True
        return note
