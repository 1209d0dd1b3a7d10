"""Modbus TCP, by pymodbus. Start with `link.py`."""
