"""What the columns of a grid's tables mean, by their titles in English, Ukrainian or Russian.

`Role` explains the notation of the titles.
"""

from dataclasses import replace

from faultwise._formats.tables.equipment.columns import FAILURE_RATE, FIGURES, LABEL
from faultwise._formats.tables.header.roles import Role, TableKind

_NODE = "node|bus|busbar|terminal|вузол|вузл*|узел|узл*|шин*"
_NUMBER = "id|no|number|name|номер"
_POWER_UNITS = "w|kw|mw|va|kva|mva|вт|квт|мвт|ква|мва"
# In these tables a "State" or a "Switch" is something else than an event's.
_FIGURES = tuple(role for role in FIGURES if role.key not in ("state", "switch"))


def _names(things: str) -> tuple[Role, ...]:
    """The roles that name a row, in a table of the `things` that these words stand for."""
    never = "type|kind|class|from|to|at|тип|вид"
    return (
        Role(
            "name",
            titles=f"назва|найменування|ім'я|название|наименование|имя|{things}",
            alone=things,
            filler=f"no|number|номер|диспетчерс*|{things}",
            never=never,
        ),
        Role(
            "id",
            titles="tag|code|код|позначення|обозначение",
            alone="id|tag|code|код",
            filler=f"asset|{things}",
            never=never,
        ),
        LABEL,
    )


def _end(key: str, titles: str) -> Role:
    """The role for the node at one end of a section or a switch."""
    return Role(key, titles=titles, alone=f"{key}|{titles}", filler=f"{_NODE}|{_NUMBER}")


def _kind(things: str) -> Role:
    """The role for the type of the `things`."""
    return Role("kind", titles="type|тип|вид", alone="kind|type|тип|вид", filler=f"std|{things}")


_FROM = _end(
    "from", "start|sending end|sending|node/bus 1|node1|bus1|fbus|f bus|frombus|hv bus|від|початок|от|начало|з|из"
)
_TO = _end("to", "receiving end|receiving|end|node/bus 2|node2|bus2|tbus|t bus|tobus|lv bus|and|до|кінець|конец")
_AT = Role("at", titles=_NODE, loose="location|end", alone=f"at|end|{_NODE}", filler=f"connection|load|{_NUMBER}")
_IN_SERVICE = Role("in_service", titles="в роботі/работе", alone="in service")
_LINES = "section|line|branch|cable|segment|ділянк*|ліні*|участк*|участок|лини*|ветвь"
_SWITCHGEAR = "switch|device|switchgear|апарат*|аппарат*"
_LOADS = "load|load point|consumer|споживач|потребитель"

SECTIONS = TableKind(
    (
        *_names(_LINES),
        _FROM,
        _TO,
        _kind(f"conductor|{_LINES}"),
        Role(
            "length",
            "measure",
            titles="довжина|длина|протяжн*|протяженн*",
            loose="distance|len",
            filler=f"km|m|mi|miles|ft|км|м|route|{_LINES}",
        ),
        Role(
            "capacity",
            "measure",
            titles="rating|пропускн* здатність/способность",
            loose="thermal limit|rated/max/maximum power/load|ampacity|sn|потужність|мощность",
            filler=f"thermal|rated|normal|допустим*|номінальна|номинальная|{_POWER_UNITS}|{_LINES}",
            never="emergency|voltage|kv",
        ),
        *_FIGURES,
        replace(
            FAILURE_RATE,
            key="rate_per_length",
            holds="measure",
            titles=f"failure rate|{FAILURE_RATE.titles}",
            filler=f"per|на|km|км|mile|mi|100|year|yr|рік|год|{FAILURE_RATE.filler}",
            with_unit="",
        ),
        Role("open", titles="normally open", alone="open|normally open"),
        _IN_SERVICE,
    ),
    needs=(["name", "id", "from"], ["from"], ["to"]),
)
SWITCHES = TableKind(
    (
        *_names(_SWITCHGEAR),
        _kind(_SWITCHGEAR),
        Role("section", titles=_LINES, alone=_LINES, filler=f"on|{_NUMBER}"),
        _AT,
        replace(_FROM, titles=f"{_FROM.titles}|between 1"),
        # For a switch, "End" rather says at which end of its section it stands.
        replace(_TO, titles=f"{_TO.titles}|between 2".replace("|end|", "|")),
        Role("between", titles="між|между", alone="between", filler="nodes|buses"),
        Role("open", titles="n o|nop|розімкн*|разомкн*|відключ*|отключен", filler="normally|is|point|нормально"),
        Role("closed", titles="n c|nc|замкн*|включен|увімкн*", filler="normally|is|нормально"),
        Role(
            "position",
            titles="state|status|стан|положення|состояние|положение",
            filler=f"normal|нормальн*|{_SWITCHGEAR}",
        ),
        Role("trip_chance", "share", titles="trip probability", never="fail*|not"),
        Role("close_chance", "share", titles="close/closing/transfer probability", never="fail*|not"),
        Role(
            "operating_time",
            "time",
            titles="switching/operation time|час перемикан*|время переключен*",
        ),
        Role("cost", "number", titles="вартість|стоимость", alone="cost|вартість|стоимость"),
    ),
    needs=(["name", "id"], ["kind"], ["at", "from", "between"]),
)
LOADS = TableKind(
    (
        *_names(_LOADS),
        _AT,
        Role(
            "power",
            "measure",
            titles="average/mean/avg load/demand/power|demand|load|p|потужність|навантаження|мощность|нагрузка",
            loose=f"peak/max/maximum load/demand/power|pd|{_POWER_UNITS}",
            alone="p|load",
            filler=f"active|real|активн*|середн*|средн*|{_POWER_UNITS}",
            never="reactive|factor|q|kvar|mvar|реактивн*",
        ),
        Role(
            "customers",
            "number",
            titles="consumers|споживачів|абонент*|потребителей",
            filler="no|number|count|served|кількість|количество|число",
        ),
        Role("priority", "number", titles="weight|пріоритет|приоритет"),
        _IN_SERVICE,
    ),
    needs=(["name", "id", "at"], ["at"], ["power"]),
)
NODES = TableKind(
    (
        *_names(_NODE),
        Role("x", "number", titles="easting|longitude|lon|довгота|долгота", alone="x", filler="coord*|координата|m"),
        Role("y", "number", titles="northing|latitude|lat|широта", alone="y", filler="coord*|координата|m"),
        *_FIGURES,
    ),
    needs=(["name", "id"],),
)
# By the key of the `grid` section that names the table.
KINDS_OF_TABLE = {"sections": SECTIONS, "switches": SWITCHES, "loads": LOADS, "nodes": NODES}
