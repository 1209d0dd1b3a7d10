"""What the columns of an equipment table mean, by their titles in English, Ukrainian or Russian.

`Role` explains the notation of the titles.
"""

from faultwise._formats.tables.header.roles import Role, TableKind

# Words that may stand beside a title: for the equipment, for any figure, and for a figure about failures.
_THINGS = (
    "equipment|element|item|component|asset|device|event|unit|gen|generator"
    "|обладнання|устаткування|елемент*|оборудован*|элемент*|объект*|об'єкт*|електрообладнання|электрооборудован*"
)
_OF_FIGURE = f"mean|average|avg|value|expected|typical|средн*|середн*|значен*|{_THINGS}"
_OF_FAILURE = "failure*|fault*|forced|unplanned|отказ*|відмов*|авар*|вынужден*|вимушен*"
# A column with one of these words holds something about the figure, or a figure of another sort.
_OTHER_FIGURES = (
    "source|note*|comment*|basis|ref*|cost*|price|std|sd|stdev|deviation|variance|error|max*|minimum|min|lower|upper"
    "|planned|scheduled|preventive|maintenance|switching|total|date|джерел*|источник*|варт*|стоимост*|макс*|план*"
    "|профил*|профіл*|капит*|капіт*|текущ*|поточн*|преднамерен*|навмисн*|суммарн*|сумарн*|дата"
)

NAME = Role(
    "name",
    titles="id|tag|event|code|equipment|element|item|component|kind"
    "|ім'я|позначення|код|ідентифікатор|назва|найменування|елемент|обладнання|подія"
    "|имя|обозначение|идентификатор|название|наименование|элемент|оборудование|событие",
    loose="uid|identifier|designation|asset|device|unit|устаткування|об'єкт|объект|приєднання|присоединение",
    alone="unit|kind|code|event|код",
    filler=f"no|number|номер|диспетчерс*|{_THINGS}",
    never="type|class|group|count|cost|age|failure*|rate|time|тип|клас*|груп*",
    runner_up="label",
)
LABEL = Role(
    "label", titles="description|title|опис|мітка|підпис|описание|метка|подпись", alone="title", filler=_THINGS
)
FAILURE_RATE = Role(
    "failure_rate",
    "rate",
    titles="rate|lambda|λ|failures|failure frequency|інтенсивність відмов|інтенсивність|частота відмов"
    "|параметр потоку відмов|интенсивность отказов|интенсивность|частота отказов|параметр потока отказов",
    loose="λdu|λp|λ0|ω|fault/outage rate/frequency|faults|outages|frequency|поток* отказ*|пот?к* відмов*|відмов"
    "|отказов|частота|частота отключений/відключень",
    with_unit="failures|ω|faults|outages|frequency|відмов|отказов|частота",
    alone="rate|інтенсивність|интенсивность",
    filler=f"permanent|du|{_OF_FIGURE}|{_OF_FAILURE}",
    never=f"repair*|восстановлен*|відновлен*|{_OTHER_FIGURES}",
)
# A row needs one of these.
_MAIN = (
    Role(
        "probability",
        "share",
        titles="failure probability|unavailability|prob|ймовірність/імовірність відмови|ймовірність/імовірність"
        "|вероятность отказа|вероятность",
        loose="pfd|pfdavg|for|forced outage rate|q|коэффициент/коефіцієнт неготовн*/простоя/простою",
        alone="for|q",
        filler=f"on|demand|q|p|{_OF_FIGURE}|{_OF_FAILURE}",
        never=f"success|survival|detection|безотказн*|безвідмовн*|{_OTHER_FIGURES}",
    ),
    FAILURE_RATE,
    Role(
        "mtbf",
        "time",
        titles="mttf|mean time between failures|mean time to failure|напрацювання/наробіток на відмову"
        "|середнє/середній напрацювання/наробіток на відмову|наработка на отказ|средняя наработка на отказ"
        "|наработка до отказа",
        loose="time between/to failure*|between failures|напрацювання/наробіток до/між відмов*|наработка между отказ*"
        "|время безотказной работы|час безвідмовної роботи|то|тср|т0|t0",
        with_unit="то|тср|т0|t0",
        filler=f"время|час|{_OF_FIGURE}",
        never=_OTHER_FIGURES,
    ),
    Role("state", "flag", titles="стан|состояние", alone="state|стан|состояние"),
)
_FURTHER = (
    Role(
        "mttr",
        "time",
        titles="repair time|mean time to repair|mean repair time|mean down time|mdt|час відновлення/ремонту"
        "|середній час відновлення|тривалість ремонту|время восстановления/ремонта|среднее время восстановления"
        "|длительность ремонта",
        loose="outage/repair/restoration/down/recovery duration/time|downtime|time to repair/restore/recover*|mrt"
        "|тривалість/час відновлення/простою/відключення|тв|tb|τв|r|tr|τ|repair|to repair|duration"
        "|продолжительность/длительность/время восстановления/ремонта/простоя/отключения",
        with_unit="r|tr|tb|τ|repair|to repair|duration",
        alone="r|tr|tb|τ|duration",
        filler=f"електропостачання|электроснабжения|{_OF_FIGURE}|{_OF_FAILURE}",
        never=_OTHER_FIGURES,
    ),
    Role(
        "repair_rate",
        "rate",
        titles="інтенсивність відновлен*|интенсивность восстановлен*",
        loose="μ|mu|repairs|restoration rate",
        with_unit="μ|mu|repairs",
        filler=_OF_FIGURE,
        never=_OTHER_FIGURES,
    ),
    Role(
        "test_interval",
        "time",
        titles="proof test interval/period|інтервал перевірок|интервал проверок",
        loose="test/testing interval/period|time between tests|ti|t1|pti"
        "|період*/інтервал перевір*/випробуван*|период*/интервал провер*/испытан*",
        with_unit="ti|t1|pti",
        filler=f"proof|між|между|{_OF_FIGURE}",
        never=f"partial|{_OTHER_FIGURES}",
    ),
    Role("units", "number", titles="кількість одиниць|количество единиц", alone="units", filler="pcs|шт"),
    Role(
        "need",
        "number",
        titles="needed|потрібно|требуется|нужно",
        alone="need|needed|потрібно|требуется|нужно",
        filler="pcs|шт",
    ),
    Role("voter", "share", titles="мажоритарний елемент|мажоритарный элемент", alone="voter"),
    Role("switch", "share", alone="switch"),
    Role("beta", "share", loose="β|beta factor", alone="beta|β", filler="factor|ccf"),
    Role("first_test", "time", never=_OTHER_FIGURES),
    Role("error_factor", "number", alone="error factor"),
    Role("repair_error_factor", "number"),
    Role("hazard", titles="загроза|небезпека|угроза|опасность", alone="hazard|загроза|небезпека|угроза|опасность"),
    Role("standby", titles="вид резерву|вид резерва", alone="standby"),
    Role("on_demand", titles="на вимогу|по требованию", alone="on demand"),
    Role("repair_law", titles="закон відновлення|закон восстановления"),
)
FIGURES = (*_MAIN, *_FURTHER)  # For any table whose rows are events.
EQUIPMENT = TableKind((NAME, LABEL, *FIGURES), needs=(["name"], [role.key for role in _MAIN]))
