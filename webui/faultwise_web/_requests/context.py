"""What a route gets from the application and from the request: the services, the user, and the plant that is named."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from flask import abort, current_app, g

from faultwise_web._access.accounts import User
from faultwise_web._access.authentication import Authenticator
from faultwise_web._jobs import BoardRequests, JobQueue
from faultwise_web._journal.journal import Journal, Journals
from faultwise_web._plants.catalogue import Catalogue
from faultwise_web._plants.served_plant import ServedPlant
from faultwise_web._signals.feed import SignalFeed
from faultwise_web._signals.status import SignalsSnapshot
from faultwise_web._storage.database import Database
from faultwise_web._times import Shifts

Route = TypeVar("Route", bound=Callable[..., Any])
_new_page_queue = partial(JobQueue, most_kept=12)


@dataclass(frozen=True)
class Services:
    """All that lives as long as the application does.

    Attributes:
        allowed_hosts: If there are any, the console can be reached from other machines.
        studies: The queue of simulations and redundancy plans.
        page_jobs: A queue for each other kind of work, so that a dispatcher's page never waits for a report.
    """

    database: Database
    authenticator: Authenticator
    catalogue: Catalogue
    journals: Journals
    feed: SignalFeed | None
    allowed_hosts: frozenset[str]
    behind_tls: bool
    shifts: Shifts
    board_requests: BoardRequests = field(default_factory=BoardRequests)
    studies: JobQueue = field(default_factory=JobQueue)
    page_jobs: defaultdict[str, JobQueue] = field(default_factory=lambda: defaultdict(_new_page_queue))


def services() -> Services:
    of_this_app: Services = current_app.extensions["faultwise"]
    return of_this_app


def needs_role(role: str | None) -> Callable[[Route], Route]:
    """Sets the least role for a route; None opens it to all. Without this, viewers may read and engineers write."""

    def mark(route: Route) -> Route:
        vars(route)["role"] = role
        return route

    return mark


def current_user() -> User:
    user: User = g.user
    return user


def plant_named(name: str) -> ServedPlant:
    return services().catalogue.find(name) or abort(404, f"there is no model named {name}")


def journal_of(name: str) -> Journal:
    return services().journals.of(name)


def feed_of(name: str) -> SignalFeed | None:
    feed = services().feed
    return feed if feed and feed.plant.name == name else None


def signals_of(name: str) -> SignalsSnapshot | None:
    """What the plant's devices read now, or None if it has none."""
    feed = feed_of(name)
    return feed.snapshot() if feed else None
