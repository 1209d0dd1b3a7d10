"""What every view needs from the application and the request."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from flask import abort, current_app, g, render_template, request

import faultwise
from faultwise_web._accounts import Gatekeeper, User
from faultwise_web._catalogue import Catalogue, Plant
from faultwise_web._database import Database
from faultwise_web._items import items_of
from faultwise_web._jobs import Jobs
from faultwise_web._journal import Journal, Timeline, situation_of

View = TypeVar("View", bound=Callable[..., Any])
SITUATION_KEYS = ("failed", "working", "observed")


@dataclass(frozen=True)
class Services:
    database: Database
    gatekeeper: Gatekeeper
    catalogue: Catalogue
    jobs: Jobs
    allowed_hosts: frozenset[str]  # If there are any, the console can be reached from elsewhere.
    behind_tls: bool
    timelines: defaultdict[str, Timeline] = field(default_factory=lambda: defaultdict(Timeline))


def services() -> Services:
    found: Services = current_app.extensions["faultwise"]
    return found


def needs(role: str | None) -> Callable[[View], View]:
    """The least role for a view. A view that does not say is for viewers if it only reads, and else for engineers."""

    def mark(view: View) -> View:
        vars(view)["role"] = role
        return view

    return mark


def user() -> User:
    found: User = g.user
    return found


def plant_named(name: str) -> Plant:
    return services().catalogue.find(name) or abort(404, f"there is no model named {name}")


def journal_of(name: str) -> Journal:
    return Journal(services().database, name, services().timelines[name])


def whole_number(key: str, default: int | None, most: int) -> int | None:
    if (text := request.args.get(key)) is None:
        return default
    if not (text.isascii() and text.isdigit() and len(text) < 19 and 1 <= int(text) <= most):
        abort(400, f"{key} must be a whole number from 1 to {most}")
    return int(text)


def as_query(situation: faultwise.Situation) -> dict[str, Any]:
    return {key: list(getattr(situation, key)) for key in SITUATION_KEYS}


class Scene:
    """A plant in a situation: the live one, or one that is supposed and lives wholly in the page's address.

    Observations can be added to either. A `plain` scene is the live one, whatever the address says.
    """

    def __init__(self, name: str, *, supposed: bool = False, plain: bool = False) -> None:
        self.plant = plant_named(name)
        self.version = self.plant.ready()
        self.model = self.version.working_model
        self.is_supposed = supposed or ("supposed" in request.args and not plain)
        self.live = journal_of(name).live()
        self.live_situation = situation_of(self.model, self.live.states(self.model))
        stated: dict[str, Any] = {
            key: [value for value in request.args.getlist(key) if value and not plain] for key in SITUATION_KEYS
        }
        if not self.is_supposed:
            stated = as_query(self.live_situation) | {"observed": stated["observed"]}
        self.situation = faultwise.Situation(**stated)
        # What a link needs, to show the same situation on another page.
        self.query = stated | {"supposed": 1} if self.is_supposed else {"observed": stated["observed"]}
        self.pulse = pulse(self.live.revision, self.version.number)

    def render(self, template: str, **values: Any) -> str:
        return render_template(
            template, scene=self, plant=self.plant, model=self.model, items=items_of(self.model), **values
        )


def pulse(revision: int, version: int) -> str:
    """Changes whenever a live page would."""
    return f"{revision}.{version}"
