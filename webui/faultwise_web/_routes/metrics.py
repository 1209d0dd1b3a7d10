"""/metrics, for Prometheus. docs/console.md lists them."""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from flask import Flask, Response, g, request
from prometheus_client import CollectorRegistry, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.exposition import choose_encoder
from prometheus_client.registry import Collector

import faultwise
from faultwise_web._journal.state import JournalState
from faultwise_web._plants.equipment import items_of
from faultwise_web._plants.served_plant import ServedPlant
from faultwise_web._requests.context import journal_of, services, signals_of
from faultwise_web._signals.feed import points_on_board
from faultwise_web._signals.status import SignalsSnapshot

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


class _Sample(NamedTuple):
    """One value of a gauge, with the values of its labels after `plant`."""

    gauge: str
    value: float
    labels: tuple[str, ...] = ()


class _PlantCollector(Collector):
    """Works out every plant's gauges when they are asked for."""

    def collect(self) -> Iterable[GaugeMetricFamily]:
        gauges = {
            name: GaugeMetricFamily(f"faultwise_{name}", words, labels=["plant", *labels])
            for name, (words, *labels) in _GAUGES.items()
        }
        for plant in services().catalogue.plants():
            plant.refresh()
            plant.wait_briefly()
            with suppress(faultwise.InputError, faultwise.LimitError):  # A figure that is not known is absent.
                for sample in _samples_of(plant):
                    gauges[sample.gauge].add_metric([plant.name, *sample.labels], sample.value)
        return gauges.values()


def _samples_of(plant: ServedPlant) -> Iterator[_Sample]:
    version, journal = plant.version, journal_of(plant.name)
    yield _Sample("model_valid", version.model is not None and not version.error)
    if version.model is None:
        yield _Sample("revision", journal.revision())
        return
    state = journal.state(version.model)
    yield _Sample("revision", state.revision)
    if signals := signals_of(plant.name):
        yield from _samples_of_signals(signals, state)
    yield from _samples_of_advice(state)


def _samples_of_signals(signals: SignalsSnapshot, state: JournalState) -> Iterator[_Sample]:
    for name, device in signals.devices.items():
        yield _Sample("device_up", device.status == "good", (name,))
    points = points_on_board(signals, state).values()
    yield _Sample("points", sum(point.is_stale for point in points), ("stale",))
    yield _Sample("points", sum(point.is_chattering for point in points), ("chattering",))
    yield _Sample("points", sum(point.is_overridden for point in points), ("overridden",))


def _samples_of_advice(state: JournalState) -> Iterator[_Sample]:
    advice, items = state.advice, items_of(state.model)
    yield _Sample("equipment_out", sum(items[name].kind == "equipment" for name in state.current.situation.failed))
    for name, goal in advice.goals.items():
        if goal.probability is not None:
            yield _Sample("goal_probability", goal.probability, (name,))
        elif goal.bounds:
            yield _Sample("goal_bound", goal.bounds.lower, (name, "lower"))
            yield _Sample("goal_bound", goal.bounds.upper, (name, "upper"))
        if goal.limit is not None:
            yield _Sample("goal_limit", goal.limit, (name,))
    for severity in ("urgent", "warning", "info"):
        yield _Sample("advice_messages", sum(message.severity == severity for message in advice.advice), (severity,))
    if advice.customers_off is not None and advice.power_off_kw is not None:
        yield _Sample("customers_off", advice.customers_off)
        yield _Sample("power_off_watts", 1000 * advice.power_off_kw)
        yield _Sample("unlocated_trips", len(state.live.unlocated_trips))


def install(app: Flask) -> None:
    """Adds the route, and times every request. Call it before the guards are installed, so that refusals count too."""
    registry = CollectorRegistry()
    registry.register(_PlantCollector())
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
