"""/metrics, for Prometheus."""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress

from flask import Flask, Response, g, request
from prometheus_client import CollectorRegistry, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.exposition import choose_encoder
from prometheus_client.registry import Collector

import faultwise
from faultwise_web._context import feed_of, journal_of, services
from faultwise_web._feed import points_in
from faultwise_web._plant import Plant
from faultwise_web._standing import standing_of

# By name: what it says, and its labels after `plant`.
_GAUGES: dict[str, tuple[str, *tuple[str, ...]]] = {
    "model_valid": ("1 if the rule base on disk is the one in use.",),
    "revision": ("The journal's revision.",),
    "equipment_out": ("Items that are failed or under maintenance.",),
    "goal_probability": ("The goal's probability in the live state.", "goal"),
    "goal_bound": ("For a goal whose probability is known only within bounds.", "goal", "end"),
    "goal_limit": ("The goal's limit.", "goal"),
    "advice_messages": ("Messages on the board.", "severity"),
    "customers_off": ("Customers without supply.",),
    "power_off_watts": ("Load without supply.",),
    "unlocated_trips": ("Trips whose cause is unknown.",),
    "device_up": ("1 while the device is being followed.", "device"),
    "points": ("Points that are stale, chattering or overridden.", "condition"),
}
Sample = tuple[str, list[str], float]


class _Plants(Collector):
    def collect(self) -> Iterable[GaugeMetricFamily]:
        gauges = {
            name: GaugeMetricFamily(f"faultwise_{name}", words, labels=["plant", *labels])
            for name, (words, *labels) in _GAUGES.items()
        }
        for plant in services().catalogue.plants():
            plant.refresh()
            plant.wait()
            with suppress(faultwise.InputError, faultwise.LimitError):  # A figure that is not known is absent.
                for name, labels, value in _samples(plant):
                    gauges[name].add_metric([plant.name, *labels], value)
        return gauges.values()


def _samples(plant: Plant) -> Iterator[Sample]:
    version, live = plant.version, journal_of(plant.name).live()
    yield "model_valid", [], bool(version.model and not version.error)
    yield "revision", [], live.revision
    if (model := version.model) is None:
        return
    if feed := feed_of(plant.name):
        snapshot = feed.snapshot()
        yield from (("device_up", [name], own.status == "good") for name, own in snapshot.devices.items())
        points = points_in(snapshot, model, live).values()
        for condition in ("stale", "chattering", "overridden"):
            yield "points", [condition], sum(getattr(point, f"is_{condition}") for point in points)
    standing = standing_of(model, live)
    advice = standing.advice
    kinds = (model.events[model.parts.get(name, name)].kind for name in standing.situation.failed)
    yield "equipment_out", [], sum(kind == "equipment" for kind in kinds)
    for name, goal in advice.goals.items():
        if goal.probability is not None:
            yield "goal_probability", [name], goal.probability
        elif goal.bounds:
            yield from (("goal_bound", [name, end], getattr(goal.bounds, end)) for end in ("lower", "upper"))
        if goal.limit is not None:
            yield "goal_limit", [name], goal.limit
    for severity in ("urgent", "warning", "info"):
        yield "advice_messages", [severity], sum(message.severity == severity for message in advice.advice)
    if advice.customers_off is not None and advice.power_off_kw is not None:
        yield "customers_off", [], advice.customers_off
        yield "power_off_watts", [], 1000 * advice.power_off_kw
        yield "unlocated_trips", [], len(live.unlocated(model))


def install(app: Flask) -> None:
    registry = CollectorRegistry()
    registry.register(_Plants())
    ProcessCollector(registry=registry)
    seconds = Histogram("faultwise_request_seconds", "Time to answer.", ["route", "status"], registry=registry)

    @app.before_request
    def start() -> None:
        g.started = time.perf_counter()

    @app.after_request
    def count(response: Response) -> Response:
        seconds.labels(request.endpoint or "unknown", response.status_code).observe(time.perf_counter() - g.started)
        return response

    @app.get("/metrics")
    def metrics() -> Response:
        encode, content_type = choose_encoder(request.headers.get("Accept", ""))
        return Response(encode(registry), content_type=content_type)
