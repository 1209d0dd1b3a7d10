"""Powers, capacities and coordinates, from the columns of a network's elements."""

import json
import math
from collections.abc import Mapping

from faultwise._formats.pandapower.contents import NetElement, number
from faultwise._formats.pandapower.grid_layout import ImportedSection

# Converted power-flow cases put such a current where there is no limit.
_NO_LIMIT_KA = 1000


def demand_kva(load: NetElement) -> complex:
    """The real part is negative for a load that generates."""

    def signed(*columns: str) -> float:
        return sum(number(load, column, 0 if column.startswith("q") else None, signed=True) for column in columns)

    match load.table:
        case "motor":
            drawn = number(load, "pn_mech_mw") * number(load, "loading_percent", 100)
            drawn /= number(load, "efficiency_percent", 100) or 100
            power = complex(drawn, drawn * math.tan(math.acos(min(1, number(load, "cos_phi", 1) or 1))))
        case "asymmetric_load":
            power = complex(signed("p_a_mw", "p_b_mw", "p_c_mw"), signed("q_a_mvar", "q_b_mvar", "q_c_mvar"))
        case "load_dc":
            power = complex(signed("p_dc_mw"))
        case _:
            power = complex(signed("p_mw"), signed("q_mvar"))
    return 1000 * power * number(load, "scaling", 1, signed=True)


def capacity_kw(span: ImportedSection, buses: Mapping[str, NetElement], power_factor: float) -> float:
    """Infinite if the network gives none."""
    part = span.branch.part
    match part.table:
        case "line" | "line_dc":
            current = _limit(part, "max_i_ka")
            megawatts = current * _limit(buses[span.start], "vn_kv") if current < _NO_LIMIT_KA else math.inf
            megawatts *= math.sqrt(3) * power_factor if part.table == "line" else 1
        case "trafo":
            megawatts = _limit(part, "sn_mva") * power_factor
        case "trafo3w":
            ratings: dict[str, float] = {}
            for side in ("hv", "mv", "lv"):
                bus = f"bus_{number(part, f'{side}_bus'):.0f}"
                ratings[bus] = ratings.get(bus, 0.0) + _limit(part, f"sn_{side}_mva")
            # With only two buses in use there is no star point, and one section runs through both windings.
            megawatts = min(ratings.get(end, math.inf) for end in (span.start, span.end)) * power_factor
        case _:
            megawatts = _limit(part, "max_p_mw")
    share = (number(part, "df", 1) or 1) * (number(part, "max_loading_percent", 100, finite=False) or 100) / 100
    return 1000 * megawatts * share * span.branch.parallel


def infeed_kw(source: NetElement) -> float:
    return 1000 * _limit(source, "max_p_mw")


def _limit(part: NetElement, column: str) -> float:
    value = number(part, column, 0, signed=True, finite=False)
    return value if value > 0 else math.inf


def place(bus: NetElement) -> dict[str, float]:
    """Its x and y, if it has a GeoJSON point."""
    try:
        point = bus.row.get("geo")
        x, y = map(float, (json.loads(point) if isinstance(point, str) else point)["coordinates"][:2])
    except (TypeError, ValueError, KeyError):
        return {}
    return {"x": x, "y": y} if math.isfinite(x + y) else {}
