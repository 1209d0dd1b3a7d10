"""A network as `pandapower.to_json` saved it."""

import os
from pathlib import Path
from typing import Any

from faultwise._errors import InputError
from faultwise._formats.text import decode, read_bytes


def read_net(path: str | os.PathLike[str]) -> Any:
    try:
        import pandapower
    except ImportError:
        raise InputError("reading pandapower needs an optional package: pip install pandapower") from None
    text = decode(read_bytes(Path(path)), str(path))
    try:
        net = pandapower.from_json_string(text, convert=True)
        if not isinstance(net, pandapower.pandapowerNet):
            raise ValueError("it holds something else")
    except Exception as error:  # pandapower passes on whatever its decoders raise.
        raise InputError(f"{path} is not a network saved by pandapower.to_json: {error}") from None
    return net
