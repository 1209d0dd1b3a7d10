"""What every view needs from the application and the request."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from flask import abort, current_app, g, request

from faultwise_web._accounts import Gatekeeper, User
from faultwise_web._catalogue import Catalogue
from faultwise_web._database import Database
from faultwise_web._feed import Feed
from faultwise_web._jobs import Foreground, Jobs
from faultwise_web._journal import Journal, Timeline
from faultwise_web._plant import Plant
from faultwise_web._times import Shifts

View = TypeVar("View", bound=Callable[..., Any])


@dataclass(frozen=True)
class Services:
    database: Database
    gatekeeper: Gatekeeper
    catalogue: Catalogue
    allowed_hosts: frozenset[str]  # If there are any, the console can be reached from elsewhere.
    behind_tls: bool
    feed: Feed | None
    shifts: Shifts
    foreground: Foreground = field(default_factory=Foreground)
    jobs: Jobs = field(default_factory=Jobs)
    # A queue for each kind of work, so that a dispatcher's page never waits for a study or a report.
    page_jobs: defaultdict[str, Jobs] = field(default_factory=lambda: defaultdict(lambda: Jobs(most_kept=12)))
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


def feed_of(name: str) -> Feed | None:
    feed = services().feed
    return feed if feed and feed.plant.name == name else None


def journal_of(name: str) -> Journal:
    feed = feed_of(name)
    return Journal(services().database, name, feed.timeline if feed else services().timelines[name])


def whole_number(key: str, default: int | None, most: int) -> int | None:
    if (text := request.args.get(key)) is None:
        return default
    if not (text.isascii() and text.isdigit() and len(text) < 19 and 1 <= int(text) <= most):
        abort(400, f"{key} must be a whole number from 1 to {most}")
    return int(text)
