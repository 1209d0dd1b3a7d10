"""Imports oxidd's native module alone. The package around it looks up its version, which takes a tenth of a start."""

import importlib.machinery
import importlib.util
import sys
from types import ModuleType
from typing import TYPE_CHECKING

_NATIVE = "oxidd._oxidd"


def _native_module() -> ModuleType:
    """The native module by itself. The usual import serves if oxidd is loaded already, or is laid out otherwise."""
    spec = None
    if "oxidd" not in sys.modules and (package := importlib.util.find_spec("oxidd")):
        spec = importlib.machinery.PathFinder.find_spec(_NATIVE, package.submodule_search_locations)
    if spec is None or spec.loader is None:
        return importlib.import_module("oxidd.bcdd")
    # A host program that imports oxidd later finds it there, and so gets the same classes.
    module = sys.modules[_NATIVE] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction, BCDDManager
else:
    _module = _native_module()
    BCDDFunction, BCDDManager = _module.BCDDFunction, _module.BCDDManager

__all__ = ["BCDDFunction", "BCDDManager"]
