"""The signals file: which Modbus and OPC UA devices to read, and what their points say about the plant.

`elements.py` has the types, and `reader.py` is where reading starts.
"""
