"""Numbers typed into forms, read with the same care as those in files."""

from collections.abc import Callable, Mapping

import faultwise


class Form:
    """An empty field gives None. An error names the field by its label."""

    def __init__(self, fields: Mapping[str, str]) -> None:
        self._fields = fields

    def _read(self, key: str, label: str, parse: Callable[[str], float]) -> float | None:
        text = self._fields.get(key, "").strip()
        try:
            return parse(text) if text else None
        except faultwise.InputError as error:
            raise faultwise.InputError(f"{label}: {error}") from None

    def number(self, key: str, label: str) -> float | None:
        return self._read(key, label, faultwise.parse_number)

    def probability(self, key: str, label: str) -> float | None:
        return self._read(key, label, faultwise.parse_probability)

    def hours(self, key: str, label: str) -> float | None:
        return self._read(key, label, faultwise.parse_hours)

    def count(self, key: str, label: str, most: int, least: int = 1) -> int | None:
        if (value := self.number(key, label)) is None:
            return None
        if value != int(value) or not least <= value <= most:
            raise faultwise.InputError(f"{label}: {self._fields[key]} is not a whole number from {least} to {most:,}")
        return int(value)
