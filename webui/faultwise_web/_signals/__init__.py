"""The device side of signals. Nothing here writes to a device, or knows of the journal.

signals = faultwise.read_signals(path, model)
watcher = Watcher(signals, on_change)  # on_change(device, {name: state})
watcher.start()
watcher.snapshot()
watcher.stop()
"""

from faultwise_web._signals.commissioning import PointReading, read_points
from faultwise_web._signals.status import DeviceStatus, PointStatus, Snapshot
from faultwise_web._signals.watcher import Watcher

__all__ = ["DeviceStatus", "PointReading", "PointStatus", "Snapshot", "Watcher", "read_points"]
