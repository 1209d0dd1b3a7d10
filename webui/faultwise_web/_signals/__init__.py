"""Signals: reading the plant's state from Modbus and OPC UA devices. Nothing here writes to a device.

Start with `watcher.py`, which polls the devices. Only `feed.py` knows of the journal.
"""
