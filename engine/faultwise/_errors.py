"""The exceptions, and problems as objects."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple


class Source(NamedTuple):
    """Where something was written."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong or doubtful in a model."""

    file: str
    line: int
    severity: Literal["error", "warning"]
    message: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {'warning: ' if self.severity == 'warning' else ''}{self.message}"


class FaultwiseError(Exception):
    """The root of every error that Faultwise raises."""


class InputError(FaultwiseError):
    """An argument or a situation that cannot be used."""


class LimitError(FaultwiseError):
    """The answer does not fit the time or memory allowed."""


class DiagramLimitError(LimitError):
    """What does not fit is the exact diagram itself, so fewer goals or another command may still get an answer."""


class ModelError(FaultwiseError):
    """A file that cannot be used. `problems` holds every error that was found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def error_at(source: Source, message: str) -> ModelError:
    return ModelError([Problem(*source, "error", message)])


class Problems:
    """Collects problems, so that one run reports them all.

    As a context manager it records a `ModelError` and lets the reading go on with the next item.
    """

    def __init__(self, *, pedantic: bool = False) -> None:
        self.pedantic = pedantic  # Whether to warn of what is merely doubtful.
        self._found: dict[Problem, None] = {}

    def __enter__(self) -> None:
        pass

    def __exit__(self, _type: object, error: BaseException | None, _traceback: object) -> bool:
        if isinstance(error, ModelError):
            self._found.update(dict.fromkeys(error.problems))
        return isinstance(error, ModelError)

    def __len__(self) -> int:
        return len(self._found)

    def error(self, source: Source, message: str) -> None:
        self._found[Problem(*source, "error", message)] = None

    def warn(self, source: Source, message: str) -> None:
        self._found[Problem(*source, "warning", message)] = None

    def in_order(self) -> tuple[Problem, ...]:
        return tuple(sorted(self._found, key=lambda problem: (problem.file, problem.line)))

    def has_errors_since(self, count: int) -> bool:
        return any(problem.severity == "error" for problem in list(self._found)[count:])

    def raise_errors(self) -> None:
        if self.has_errors_since(0):
            raise ModelError(self.in_order())
