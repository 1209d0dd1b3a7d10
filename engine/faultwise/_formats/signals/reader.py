"""Reads a signals file, with its tables."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from faultwise._errors import InputError, Problems, Source
from faultwise._formats.entry import Entry, bare_name, unknown_key
from faultwise._formats.model_files import ModelFiles
from faultwise._formats.signals.devices import read_device
from faultwise._formats.signals.elements import SignalDevice, SignalPoint, Signals
from faultwise._formats.signals.points import is_placed, read_point
from faultwise._model.plant import Plant
from faultwise._wording import choice_hint

_SECTIONS = ("faultwise", "plant", "devices", "points")


def read_signals_file(path: Path, plant: Plant | None) -> Signals:
    problems, name = Problems(), ""
    files = ModelFiles(problems, None, {})
    sections = _sections(files.document(path), problems)
    if "plant" in sections:
        with problems:
            name = sections["plant"].text()
    if name and plant and name not in (stems := [own.stem for own in plant.paths]):
        problems.warn(sections["plant"].source, f"these signals are for {name}, but the model is {stems[0]}")
    declared = {bare_name(key, entry): entry for key, entry in sections["devices"].items()}
    devices: dict[str, SignalDevice] = {}
    for key, entry in declared.items():
        with problems:
            devices[key] = read_device(key, entry, path.parent, problems)
    points: dict[str, SignalPoint] = {}
    sources: dict[str, Source] = {}
    for entry in _point_entries(sections["points"], path, files, problems):
        with problems:
            point = read_point(entry, plant, problems)
            if point.name in points:
                problems.error(
                    entry.source, f"{point.name} is fed by two points (first at {sources[point.name]}); keep one"
                )
            else:
                points[point.name], sources[point.name] = point, entry.source
            if point.device not in declared:
                raise entry.error(f"unknown device {point.device}{choice_hint(point.device, declared)}")
            if point.device in devices and is_placed(point):
                _check_protocol(point, devices[point.device], entry)
    problems.raise_errors()
    if not points:
        raise sections["points"].error("there are none")
    _warn_of_shared_places(points, sources, problems)
    used = {point.device for point in points.values()}
    for key in devices.keys() - used:
        problems.warn(declared[key].source, f"no point is on the device {key}, so it is not read")
    return Signals(name, {key: own for key, own in devices.items() if key in used}, points, problems.in_order())


def _sections(document: Entry, problems: Problems) -> dict[str, Entry]:
    sections = document.content if isinstance(document.content, dict) else {}
    if not sections.keys() & {"devices", "points"} or "faultwise" not in sections:
        raise document.error("this is not a signals file: it must hold `faultwise: 1`, `devices` and `points`")
    if (version := sections["faultwise"].text()) not in ("1", "1.0"):
        raise sections["faultwise"].error(f"this release reads format 1, not {version}; upgrade Faultwise")
    for key in sections.keys() - _SECTIONS:
        problems.error(sections[key].source, unknown_key(key, sections[key], _SECTIONS).message)
    for key in {"devices", "points"} - sections.keys():
        problems.error(document.source, f"`{key}` is missing")
        problems.raise_errors()
    return sections


def _point_entries(section: Entry, path: Path, files: ModelFiles, problems: Problems) -> Iterator[Entry]:
    for entry in section.elements():
        if isinstance(entry.content, dict) and "file" not in entry.content:
            yield entry
            continue
        from faultwise._formats.signals.point_table import read_point_table

        rows = []
        with problems:
            try:
                rows = files.table(path, entry, read_point_table)
            except InputError as error:
                raise entry.error(str(error)) from None
        yield from rows


def _check_protocol(point: SignalPoint, device: SignalDevice, entry: Entry) -> None:
    if device.protocol == "opcua" and point.kind != "node":
        raise entry.error(f"{device.name} is an OPC UA device, so give {point.name} a `node`, and no `{point.kind}`")
    if device.protocol == "modbus" and point.kind == "node":
        raise entry.error(f"{device.name} is a Modbus device, so give {point.name} a coil, an input or a register")


def _warn_of_shared_places(
    points: Mapping[str, SignalPoint], sources: Mapping[str, Source], problems: Problems
) -> None:
    """One contact may stand for two items, but more often a row was copied and its address left as it was."""
    first: dict[tuple[str, str], str] = {}
    for name, point in points.items():
        if (other := first.setdefault((point.device, point.place), name)) != name:
            problems.warn(sources[name], f"{name} and {other} both read {point.place} of {point.device}")
