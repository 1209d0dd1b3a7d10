"""OPC UA, by asyncua. Start with `link.py`."""
