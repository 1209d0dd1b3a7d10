"""Reads a signals file, with its tables."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from faultwise._errors import InputError, Problems, Source
from faultwise._formats.entry import Entry, bare_name, unknown_key
from faultwise._formats.model_files import ModelFiles
from faultwise._formats.signals.devices import read_device
from faultwise._formats.signals.elements import SignalDevice, SignalPoint, Signals
from faultwise._formats.signals.points import has_address, read_point
from faultwise._model.plant import Plant
from faultwise._wording import choice_hint

_SECTIONS = ("faultwise", "plant", "devices", "points")


def read_signals_file(path: Path, plant: Plant | None) -> Signals:
    """Reads the file, and checks its points against the plant if one is given. One `ModelError` has all the errors."""
    problems = Problems()
    files = ModelFiles(problems, None, {})
    sections = _sections(files.document(path), problems)
    plant_name = _plant_name(sections["plant"], plant, problems) if "plant" in sections else ""
    device_entries = {bare_name(name, entry): entry for name, entry in sections["devices"].items()}
    devices: dict[str, SignalDevice] = {}
    for name, entry in device_entries.items():
        with problems:
            devices[name] = read_device(name, entry, path.parent, problems)
    points: dict[str, SignalPoint] = {}
    sources: dict[str, Source] = {}
    for entry in _point_entries(sections["points"], path, files, problems):
        with problems:
            point = read_point(entry, plant, problems)
            if point.name in points:
                message = f"{point.name} is fed by two points (first at {sources[point.name]}); keep one"
                problems.error(entry.source, message)
            else:
                points[point.name] = point
                sources[point.name] = entry.source
            _check_device(point, entry, device_entries, devices)
    problems.raise_errors()
    if not points:
        raise sections["points"].error("there are none")
    _warn_of_shared_places(points, sources, problems)
    used = {point.device for point in points.values()}
    for name, entry in device_entries.items():
        if name not in used:
            problems.warn(entry.source, f"no point is on the device {name}, so it is not read")
            del devices[name]
    return Signals(plant_name, devices, points, problems.in_order())


def _plant_name(entry: Entry, plant: Plant | None, problems: Problems) -> str:
    """Reads `plant`, and warns if the model's files are called otherwise."""
    name = ""
    with problems:
        name = entry.text()
    if name and plant:
        stems = [path.stem for path in plant.paths]
        if name not in stems:
            problems.warn(entry.source, f"these signals are for {name}, but the model is {stems[0]}")
    return name


def _sections(document: Entry, problems: Problems) -> dict[str, Entry]:
    """The top-level keys, once the document is known to be a signals file."""
    sections = document.content if isinstance(document.content, dict) else {}
    if not sections.keys() & {"devices", "points"} or "faultwise" not in sections:
        raise document.error("this is not a signals file: it must hold `faultwise: 1`, `devices` and `points`")
    version = sections["faultwise"].text()
    if version not in ("1", "1.0"):
        raise sections["faultwise"].error(f"this release reads format 1, not {version}; upgrade Faultwise")
    for key, entry in sections.items():
        if key not in _SECTIONS:
            problems.error(entry.source, unknown_key(key, entry, _SECTIONS).message)
    for key in ("devices", "points"):
        if key not in sections:
            problems.error(document.source, f"`{key}` is missing")
            problems.raise_errors()
    return sections


def _point_entries(section: Entry, path: Path, files: ModelFiles, problems: Problems) -> Iterator[Entry]:
    """An entry for each point, whether it is written out or is a row of a table that is named."""
    for entry in section.elements():
        if isinstance(entry.content, dict) and "file" not in entry.content:
            yield entry
            continue
        # The table readers take a while to import, and many files have no table.
        from faultwise._formats.signals.point_table import read_point_table

        rows = []
        with problems:
            try:
                rows = files.table(path, entry, read_point_table)
            except InputError as error:
                raise entry.error(str(error)) from None
        yield from rows


def _check_device(
    point: SignalPoint, entry: Entry, device_names: Collection[str], devices: Mapping[str, SignalDevice]
) -> None:
    """Refuses a point whose device is unknown, or has another protocol. `devices` are those that could be read."""
    if point.device not in device_names:
        raise entry.error(f"unknown device {point.device}{choice_hint(point.device, device_names)}")
    device = devices.get(point.device)
    if device is None or not has_address(point):
        return
    if device.protocol == "opcua" and point.kind != "node":
        raise entry.error(f"{device.name} is an OPC UA device, so give {point.name} a `node`, and no `{point.kind}`")
    if device.protocol == "modbus" and point.kind == "node":
        raise entry.error(f"{device.name} is a Modbus device, so give {point.name} a coil, an input or a register")


def _warn_of_shared_places(
    points: Mapping[str, SignalPoint], sources: Mapping[str, Source], problems: Problems
) -> None:
    """Warns of points at one place. A contact may stand for two items, but more often a row was copied."""
    first: dict[tuple[str, str], str] = {}
    for name, point in points.items():
        other = first.setdefault((point.device, point.place), name)
        if other != name:
            problems.warn(sources[name], f"{name} and {other} both read {point.place} of {point.device}")
