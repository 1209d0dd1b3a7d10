"""A value read from a file, which knows where it stood and can be read as a name, a number, a time and so on."""

from collections.abc import Callable, Collection, Iterator
from typing import TypeAlias, TypeVar

from faultwise._errors import InputError, ModelError, Problem, Source, error_at
from faultwise._formats import quantities
from faultwise._wording import choice_hint

Content: TypeAlias = "str | list[Entry] | dict[str, Entry] | None"
Fields: TypeAlias = dict[str, "Entry"]  # the content of a mapping
Choice = TypeVar("Choice", bound=str)

_TRUE_WORDS = ("true", "yes", "on", "1", "так", "да", "истина", "істина")
_FALSE_WORDS = ("false", "no", "off", "0", "ні", "нет", "ложь", "хибність")
_FLAGS = dict.fromkeys(_TRUE_WORDS, True) | dict.fromkeys(_FALSE_WORDS, False)


class Entry:
    """A scalar, a list or a mapping, from YAML or from a table.

    A scalar stays text until a reader asks for a type, so `no` can be a name and `1e-5` a number. Each such method
    raises a `ModelError`, with the file and the line, if the value is not of that type.

    Attributes:
        content: Text, a list of entries, a dict of entries, or None if nothing was written.
        source: Where it stands.
        key: The key that it stands under, if any, which leads its errors.
        notation: What a table's header and language say of how to read it.
    """

    __slots__ = ("content", "key", "notation", "source")

    def __init__(
        self, content: Content, source: Source, key: str = "", notation: quantities.Notation = quantities.PLAIN
    ) -> None:
        self.content, self.source, self.key, self.notation = content, source, key, notation

    def error(self, message: str) -> ModelError:
        """An error about this entry, for the caller to raise."""
        return error_at(self.source, f"{self.key}: {message}" if self.key else message)

    @property
    def is_empty(self) -> bool:
        return self.content is None or self.content in ("~", "null")

    # As a mapping or a list

    def items(self) -> Iterator[tuple[str, "Entry"]]:
        """The keys of a mapping, with their entries. An empty entry has none."""
        if isinstance(self.content, dict):
            return iter(self.content.items())
        if not self.is_empty:
            raise self.error("expected a mapping, written `key: value`, with a space after the colon")
        return iter(())

    def fields(self, allowed: Collection[str], required: Collection[str] = ()) -> Fields:
        """A mapping that has only `allowed` keys, and all the `required` ones."""
        fields = dict(self.items())
        if unknown := [key for key in fields if key not in allowed]:
            raise ModelError(unknown_key(key, fields[key], allowed) for key in unknown)
        self.require(*required)
        return fields

    def require(self, *keys: str) -> None:
        """Refuse a mapping that lacks one of these keys."""
        for key in keys:
            if not isinstance(self.content, dict) or key not in self.content:
                raise self.error(f"`{key}` is missing")

    def elements(self) -> list["Entry"]:
        """A list. One value alone counts as a list of one."""
        if isinstance(self.content, list):
            return self.content
        return [] if self.is_empty else [self]

    # As words

    def text(self) -> str:
        """Text that is not blank."""
        if not isinstance(self.content, str) or not self.content.strip():
            what = "a list or a mapping" if isinstance(self.content, list | dict) else "nothing"
            raise self.error(f"expected a value, found {what}; put quotes around text that starts with [ or {{")
        return self.content.strip()

    def prose(self) -> str:
        """Text on one line, such as a label. It is empty if nothing was written."""
        return "" if self.content in (None, "") else " ".join(self.text().split())

    def name(self) -> str:
        return bare_name(self.text(), self)

    def names(self) -> list[str]:
        return [element.name() for element in self.elements()]

    def choice(self, choices: Collection[Choice]) -> Choice:
        """One of the choices, written in any case."""
        for choice in choices:
            if choice.casefold() == self.text().casefold():
                return choice
        raise self.error(f"unknown value {self.text()}{choice_hint(self.text(), choices)}")

    def flag(self) -> bool:
        flag = _FLAGS.get(self.text().casefold())
        if flag is None:
            raise self.error(f"expected true or false, found {self.text()}")
        return flag

    # As a figure

    def number(self, least: float = 0.0) -> float:
        """A number with no unit."""
        value = self._parsed(quantities.parse_number)
        if value < least:
            raise self.error(f"{self.text()} is negative" if least == 0 else f"{self.text()} is less than {least:g}")
        return value

    def count(self, most: int) -> int:
        """A whole number from 1 to `most`."""
        value = self._parsed(quantities.parse_number)
        if value != int(value) or not 1 <= value <= most:
            raise self.error(f"{self.text()} is not a whole number from 1 to {most}")
        return int(value)

    def probability(self) -> float:
        return self._parsed(quantities.parse_probability)

    def rate(self) -> float:
        """A rate, per hour."""
        return self._parsed(quantities.parse_rate)

    def hours(self, *, zero: bool = True) -> float:
        """A length of time, which may be 0 only if `zero` is true."""
        value = self._parsed(quantities.parse_hours)
        if value == 0 and not zero:
            raise self.error("the time must be longer than 0")
        return value

    def _parsed(self, parse: Callable[[str, quantities.Notation], float]) -> float:
        try:
            return parse(self.text(), self.notation)
        except InputError as error:
            raise self.error(str(error)) from None


def is_flag(text: str) -> bool:
    """Whether the text says true or false, in one of the languages that are read."""
    return text.casefold() in _FLAGS


def bare_name(text: str, entry: Entry) -> str:
    """A name that stands alone, as a key does. It needs no backticks there, but may have them."""
    name = text[1:-1] if len(text) > 2 and text[0] == text[-1] == "`" else text
    if not name or "`" in name or not name.replace("\xa0", " ").isprintable():
        raise error_at(
            entry.source, f"{text!r} cannot be a name: it is empty, or holds a backtick or an invisible sign"
        )
    return name


def unknown_key(key: str, entry: Entry, allowed: Collection[str]) -> Problem:
    """The error for a key that is not allowed. One with no value is most likely a slip in the YAML."""
    hint = choice_hint(key, allowed)
    if entry.content is None and key not in allowed:
        if ":" in key:
            hint = "; put a space after the colon"
        else:
            hint = f"; inside {{...}} a comma ends a value, so put quotes around a value that has one{hint}"
    return Problem(*entry.source, "error", f"unknown key {key}{hint}")


def optional_text(fields: Fields, key: str) -> str:
    """The text under a key, on one line. It is empty if the key is not there."""
    return fields[key].prose() if key in fields else ""
