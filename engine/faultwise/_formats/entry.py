"""A value read from a file, which knows where it stood and how to be what a reader needs."""

from collections.abc import Callable, Collection, Iterator
from typing import TypeAlias, TypeVar

from faultwise._errors import InputError, ModelError, Problem, Source, error_at
from faultwise._formats import quantities
from faultwise._wording import choice_hint

Content: TypeAlias = "str | list[Entry] | dict[str, Entry] | None"
Choice = TypeVar("Choice", bound=str)
_FLAGS = dict.fromkeys(("true", "yes", "on", "1", "так", "да", "истина", "істина"), True) | dict.fromkeys(
    ("false", "no", "off", "0", "ні", "нет", "ложь", "хибність"), False
)


class Entry:
    """Scalars stay text until a reader asks for a type, so `no` can be a name and `1e-5` a number."""

    __slots__ = ("content", "key", "notation", "source")

    def __init__(
        self, content: Content, source: Source, key: str = "", notation: quantities.Notation = quantities.PLAIN
    ) -> None:
        self.content, self.source, self.key, self.notation = content, source, key, notation

    def error(self, message: str) -> ModelError:
        return error_at(self.source, f"{self.key}: {message}" if self.key else message)

    @property
    def is_empty(self) -> bool:
        return self.content is None or self.content in ("~", "null")

    def text(self) -> str:
        if not isinstance(self.content, str) or not self.content.strip():
            found = "a list or a mapping" if isinstance(self.content, list | dict) else "nothing"
            raise self.error(f"expected a value, found {found}; put quotes around text that starts with [ or {{")
        return self.content.strip()

    def name(self) -> str:
        return bare_name(self.text(), self)

    def items(self) -> Iterator[tuple[str, "Entry"]]:
        if not isinstance(self.content, dict) and not self.is_empty:
            raise self.error("expected a mapping, written `key: value`, with a space after the colon")
        return iter(self.content.items() if isinstance(self.content, dict) else ())

    def fields(self, allowed: Collection[str], required: Collection[str] = ()) -> dict[str, "Entry"]:
        fields = dict(self.items())
        if unknown := [key for key in fields if key not in allowed]:
            raise ModelError(unknown_key(key, fields[key], allowed) for key in unknown)
        if missing := [key for key in required if key not in fields]:
            raise self.error(f"`{missing[0]}` is missing")
        return fields

    def elements(self) -> list["Entry"]:
        """A list. One value alone counts as a list of one."""
        return self.content if isinstance(self.content, list) else [] if self.is_empty else [self]

    def names(self) -> list[str]:
        return [element.name() for element in self.elements()]

    def choice(self, choices: Collection[Choice]) -> Choice:
        for choice in choices:
            if choice.casefold() == self.text().casefold():
                return choice
        raise self.error(f"unknown value {self.text()}{choice_hint(self.text(), choices)}")

    def flag(self) -> bool:
        if (flag := _FLAGS.get(self.text().casefold())) is None:
            raise self.error(f"expected true or false, found {self.text()}")
        return flag

    def number(self, least: float = 0.0) -> float:
        if (value := self._parsed(quantities.parse_number)) < least:
            raise self.error(f"{self.text()} is negative" if least == 0 else f"{self.text()} is less than {least:g}")
        return value

    def count(self, most: int) -> int:
        value = self._parsed(quantities.parse_number)
        if value != int(value) or not 1 <= value <= most:
            raise self.error(f"{self.text()} is not a whole number from 1 to {most}")
        return int(value)

    def probability(self) -> float:
        return self._parsed(quantities.parse_probability)

    def rate(self) -> float:
        return self._parsed(quantities.parse_rate)

    def hours(self, *, zero: bool = True) -> float:
        if (value := self._parsed(quantities.parse_hours)) == 0 and not zero:
            raise self.error("the time must be longer than 0")
        return value

    def _parsed(self, parse: Callable[[str, quantities.Notation], float]) -> float:
        try:
            return parse(self.text(), self.notation)
        except InputError as error:
            raise self.error(str(error)) from None


def is_flag(text: str) -> bool:
    return text.casefold() in _FLAGS


def bare_name(text: str, entry: Entry) -> str:
    """A name stands alone here, so it needs no backticks, but may have them."""
    name = text[1:-1] if len(text) > 2 and text[0] == text[-1] == "`" else text
    if not name or "`" in name or not name.replace("\xa0", " ").isprintable():
        raise error_at(
            entry.source, f"{text!r} cannot be a name: it is empty, or holds a backtick or an invisible sign"
        )
    return name


def unknown_key(key: str, entry: Entry, allowed: Collection[str]) -> Problem:
    hint = choice_hint(key, allowed)
    if entry.content is None and key not in allowed:
        hint = (
            "; put a space after the colon"
            if ":" in key
            else f"; inside {{...}} a comma ends a value, so put quotes around a value that has one{hint}"
        )
    return Problem(*entry.source, "error", f"unknown key {key}{hint}")


def optional_text(fields: dict[str, Entry], key: str) -> str:
    return " ".join(fields[key].text().split()) if key in fields and fields[key].content not in (None, "") else ""
