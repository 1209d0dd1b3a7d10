"""Powers, capacities and coordinates, from the columns of a network's elements."""

import json
import math
from collections.abc import Mapping

from faultwise._formats.pandapower.contents import NetElement
from faultwise._formats.pandapower.grid_layout import ImportedSection

_KW_PER_MW = 1000
_NO_LIMIT_KA = 1000  # Converted power-flow cases put such a current where there is no limit.


def demand_kva(load: NetElement) -> complex:
    """The complex power that a load draws. The real part is negative for one that generates."""

    def active(*columns: str) -> float:
        return sum(load.number(column, signed=True) for column in columns)

    def reactive(*columns: str) -> float:
        return sum(load.number(column, 0, signed=True) for column in columns)

    match load.table:
        case "motor":
            mva = _motor_demand_mva(load)
        case "asymmetric_load":
            mva = complex(active("p_a_mw", "p_b_mw", "p_c_mw"), reactive("q_a_mvar", "q_b_mvar", "q_c_mvar"))
        case "load_dc":
            mva = complex(active("p_dc_mw"))
        case _:
            mva = complex(active("p_mw"), reactive("q_mvar"))
    return _KW_PER_MW * mva * load.number("scaling", 1, signed=True)


def _motor_demand_mva(motor: NetElement) -> complex:
    shaft_power = motor.number("pn_mech_mw") * motor.number("loading_percent", 100)
    megawatts = shaft_power / (motor.number("efficiency_percent", 100) or 100)  # The two percentages cancel.
    power_factor = min(1, motor.number("cos_phi", 1) or 1)
    return complex(megawatts, megawatts * math.tan(math.acos(power_factor)))


def capacity_kw(section: ImportedSection, buses: Mapping[str, NetElement], power_factor: float) -> float:
    """The active power that a section can carry at this power factor. It is infinite if the network gives no rating."""
    element = section.branch.element
    match element.table:
        case "line":
            megawatts = _current_times_voltage(element, buses[section.start]) * (math.sqrt(3) * power_factor)
        case "line_dc":
            megawatts = _current_times_voltage(element, buses[section.start])
        case "trafo":
            megawatts = _limit(element, "sn_mva") * power_factor
        case "trafo3w":
            megawatts = _winding_mva(section) * power_factor
        case _:
            megawatts = _limit(element, "max_p_mw")
    derating = element.number("df", 1) or 1
    usable_share = derating * (element.number("max_loading_percent", 100, finite=False) or 100) / 100
    return _KW_PER_MW * megawatts * usable_share * section.branch.parallel


def _current_times_voltage(line: NetElement, bus: NetElement) -> float:
    kiloamperes = _limit(line, "max_i_ka")
    return kiloamperes * _limit(bus, "vn_kv") if kiloamperes < _NO_LIMIT_KA else math.inf


def _winding_mva(section: ImportedSection) -> float:
    """The rating of the winding of a three-winding transformer that a section stands for.

    With only two buses in use there is no star point, so one section runs through two windings, and the weaker counts.
    """
    transformer = section.branch.element
    mva_at: dict[str, float] = {}
    for side in ("hv", "mv", "lv"):
        bus = f"bus_{transformer.number(f'{side}_bus'):.0f}"
        mva_at[bus] = mva_at.get(bus, 0.0) + _limit(transformer, f"sn_{side}_mva")
    return min(mva_at.get(node, math.inf) for node in (section.start, section.end))


def infeed_kw(source: NetElement) -> float:
    """The most that a source can give. It is infinite if the network does not say."""
    return _KW_PER_MW * _limit(source, "max_p_mw")


def _limit(element: NetElement, column: str) -> float:
    """A rating. One that is missing, or not above 0, is no limit."""
    value = element.number(column, 0, signed=True, finite=False)
    return value if value > 0 else math.inf


def coordinates(bus: NetElement) -> dict[str, float]:
    """The keys `x` and `y`, if the bus has a GeoJSON point."""
    point = bus.row.get("geo")
    try:
        if isinstance(point, str):
            point = json.loads(point)
        x, y = map(float, point["coordinates"][:2])
    except (TypeError, ValueError, KeyError):
        return {}
    return {"x": x, "y": y} if math.isfinite(x + y) else {}
