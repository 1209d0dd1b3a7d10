"""The exceptions that Faultwise raises, and the problems in a model as objects."""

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
    """One thing that is wrong or doubtful in a model. As text it reads `file:line: message`.

    Attributes:
        file: The file in which it lies.
        line: The line in that file, or the row of a table, counted from 1.
        severity: An "error" keeps the model from loading, and a "warning" does not.
        message: What is wrong, and where possible how to put it right.
    """

    file: str
    line: int
    severity: Literal["error", "warning"]
    message: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {'warning: ' if self.severity == 'warning' else ''}{self.message}"


class FaultwiseError(Exception):
    """The root of every error that Faultwise raises."""


class InputError(FaultwiseError):
    """An argument or a situation cannot be used."""


class LimitError(FaultwiseError):
    """The answer does not fit the time or memory allowed."""


class DiagramLimitError(LimitError):
    """What does not fit is the exact diagram itself, so fewer goals or another command may still get an answer."""


class ModelError(FaultwiseError):
    """A model's files cannot be used. As text it has one line for each problem.

    Attributes:
        problems: Every error that was found, and any warnings beside them.
    """

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def error_at(source: Source, message: str) -> ModelError:
    """The exception for one error at a place in a file."""
    return ModelError([Problem(*source, "error", message)])


class Problems:
    """Collects problems, so that one run reports them all.

    `with problems:` records a `ModelError` that is raised inside it, and lets the reading go on after the block.

    Attributes:
        pedantic: Whether to warn of what is merely doubtful, as `check` does.
        not_analysed: By its warning, each part of a model that was read but that no analysis takes in.
    """

    def __init__(self, *, pedantic: bool = False) -> None:
        self.pedantic = pedantic
        self.not_analysed: dict[Problem, str] = {}
        self._problems: dict[Problem, None] = {}  # each once, in the order found

    def __enter__(self) -> None:
        pass

    def __exit__(self, _type: object, error: BaseException | None, _traceback: object) -> bool:
        if not isinstance(error, ModelError):
            return False
        self._problems.update(dict.fromkeys(error.problems))
        return True

    def __len__(self) -> int:
        return len(self._problems)

    def error(self, source: Source, message: str) -> None:
        self._problems[Problem(*source, "error", message)] = None

    def warn(self, source: Source, message: str) -> None:
        self._problems[Problem(*source, "warning", message)] = None

    def warn_not_analysed(self, source: Source, part: str, reason: str) -> None:
        """Warn that a part of the model, such as "the event tree T", is left out. A conversion then lists it too."""
        warning = Problem(*source, "warning", f"{part} is not analysed; {reason}")
        self._problems[warning] = None
        self.not_analysed[warning] = part

    def in_order(self) -> tuple[Problem, ...]:
        """All the problems, by file and line."""
        return tuple(sorted(self._problems, key=lambda problem: (problem.file, problem.line)))

    def has_errors_since(self, count: int) -> bool:
        """Whether an error has been found since `len(self)` was `count`."""
        return any(problem.severity == "error" for problem in list(self._problems)[count:])

    def raise_errors(self) -> None:
        """Raise a `ModelError` with all the problems, if any of them is an error."""
        if self.has_errors_since(0):
            raise ModelError(self.in_order())
