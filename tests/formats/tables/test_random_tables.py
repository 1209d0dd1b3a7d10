"""Random tables and logs, in random layouts, units, file formats and encodings.

A plain one must give the figures that were written. One with a snag may instead give a message that names the snag.
"""

import math
import random
from datetime import datetime, timedelta

import pytest

import faultwise
from faultwise._errors import Problems
from faultwise._formats.tables.equipment.reader import read_equipment
from faultwise._formats.tables.periods.outage_log import read_outage_log
from oracle import approx, seeds
from spreadsheets import WORKBOOKS, Shown, delimited

SEEDS = seeds(range(300), quick=10)
WORDS = {
    "en": {
        "name": ["name", "Tag", "Equipment ID", "Component", "GEN UID", "Asset"],
        "failure_rate": ["failure_rate", "Failure Rate", "λ", "Average failure rate", "Failure frequency"],
        "mtbf": ["MTBF", "mttf", "Mean time between failures"],
        "mttr": ["MTTR", "Repair time", "r", "Outage duration", "Mean time to repair"],
        "start": ["Start", "From", "Outage start", "Began"],
        "end": ["End", "To", "Restored", "Outage end"],
        "duration": ["Duration", "Outage duration", "Downtime"],
        "apart": ["{} date", "{} time"],
        "other": ["Date", "Unit", "Voltage", "Notes", "Total", "Substations of the north"],
        "times": {"h": 1, "hours": 1, "min": 1 / 60, "days": 24, "years": 8760},
        "rates": {"1/year": 8760, "per year": 8760, "f/yr": 8760, "p.a.": 8760, "1/h": 1, "FIT": 1e9, "FPMH": 1e6},
        "encodings": ["cp1252", "cp1250"],
    },
    "uk": {
        "name": ["Назва", "Позначення", "Найменування обладнання"],
        "failure_rate": ["Інтенсивність відмов", "Параметр потоку відмов", "λ"],
        "mtbf": ["Напрацювання на відмову", "MTBF"],
        "mttr": ["Час відновлення", "Тв", "Середній час відновлення"],
        "start": ["Початок", "Відключення"],
        "end": ["Кінець", "Закінчення", "Увімкнення"],
        "duration": ["Тривалість", "Тривалість перерви"],
        "apart": ["{}, дата", "{}, час"],
        "other": ["Дата", "Од. вим.", "Напруга", "Примітка", "Разом", "Підстанції півночі"],
        "times": {"год": 1, "хв": 1 / 60, "діб": 24, "років": 8760},
        "rates": {"1/рік": 8760, "1/год": 1, "на рік": 8760},
        "encodings": ["cp1251", "koi8-u", "cp1125"],
    },
    "ru": {
        "name": ["Наименование", "Обозначение", "Элемент"],
        "failure_rate": ["Интенсивность отказов", "Частота отказов", "λ"],
        "mtbf": ["Наработка на отказ", "MTBF"],
        "mttr": ["Время восстановления", "Тв", "Среднее время ремонта"],
        "start": ["Начало", "Отключение"],
        "end": ["Конец", "Окончание", "Включение"],
        "duration": ["Длительность", "Продолжительность перерыва"],
        "apart": ["{}, дата", "{}, время"],
        "other": ["Дата", "Ед. изм.", "Напряжение", "Примечание", "Итого", "Подстанции севера"],
        "times": {"ч": 1, "мин": 1 / 60, "сут": 24, "год": 8760},
        "rates": {"1/год": 8760, "1/ч": 1, "10^-6 1/ч": 1e6},
        "encodings": ["cp1251", "koi8-r", "cp866", "iso8859-5"],
    },
}


class TableWriter:
    """A group is some columns that stay side by side. Each column is a title, a unit for a row of units, and cells."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.words = WORDS[self.pick(list(WORDS))]
        self.workbook = self.pick([None] * 5 + list(WORKBOOKS.values()))
        self.mark, self.units_row = self.pick(".,"), self.pick([-1, 1])
        self.groups, self.snags = [], []

    def title(self, key):
        return self.pick(self.words[key])

    def add(self, title, cells):
        self.groups.append([(title, "", cells)])

    def number(self, value):
        spellings = [f"{value:.14e}", f"{value:.20f}", f"{value:.15g}"]
        return value if self.workbook else self.pick(spellings).replace(".", self.mark)

    def add_figures(self, key, values, places):
        """The values, and those that were written in their place, are in hours or per hour."""
        is_rate = key == "failure_rate"
        unit, size = self.pick(list(self.words["rates" if is_rate else "times"].items()))
        title, place = self.title(key), self.pick(places)
        if title in ("r", "Downtime"):
            place = "title"
        if self.random.random() < 0.1:
            unit, size = "Jahre", 8760
            self.snags.append("Jahre")
        elif self.random.random() < 0.1:
            title = "Kennwert"
            self.snags.append("Kennwert")
        values = [value * size if is_rate else value / size for value in values]
        if key != "duration" and self.random.random() < 0.2:  # A round figure looks like a unit, such as 1000 h.
            values = [10.0 ** round(math.log10(value)) for value in values]
        cells = list(map(self.number, values))
        if place == "title":
            self.add(self.pick(["{} ({})", "{}, {}", "{} [{}]", "{}\n({})"]).format(title, unit), cells)
        elif place == "row":
            self.groups.append([(title, unit, cells)])
        elif place == "column":
            self.groups.append([(title, "", cells), (self.words["other"][1], "", [unit] * len(cells))])
        elif self.workbook:
            self.add(title, [Shown(value, f'0.00" {unit}"', f"{value:.2f} {unit}") for value in values])
        else:
            self.add(title, [f"{cell} {unit}" for cell in cells])
        return [value / size if is_rate else value * size for value in values]

    def content(self):
        count, (_, _, voltage, notes, total, banner) = len(self.groups[0][0][2]), self.words["other"]
        for title, cells in ((voltage, [110] * count), (notes, [banner] * count), ("No.", range(1, count + 1))):
            if self.random.random() < 0.3:
                self.add(title, list(cells))
        self.random.shuffle(self.groups)
        titles, units, cells = zip(*(column for group in self.groups for column in group), strict=True)
        header = [list(titles), list(units)][:: self.units_row] if any(units) else [list(titles)]
        rows = [list(row) for row in zip(*cells, strict=True)]
        rows = [rows[0], *self.pick([[], [], [[]], header]), *rows[1:], *self.pick([[], [], [[total]]])]
        rows = [*self.pick([[], [[banner], []], [[f"{banner}, 2025"]]]), *header, *rows]
        margin = self.pick([0, 0, 1])
        rows = [[""] * margin + row for row in rows]
        if self.workbook:
            return self.workbook(rows)
        encoding = self.pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", *self.words["encodings"]])
        return delimited(
            rows, self.pick(",;\t|"), "utf-8" if "λ" in str(titles) and encoding[:3] != "utf" else encoding
        )

    def judge(self, read, expected):
        """`read` gives the figures and the warnings."""
        try:
            figures, problems = read(self.content())
        except faultwise.ModelError as error:
            figures, problems = None, error.problems
        said = " ".join(map(str, problems))
        assert any(snag in said for snag in self.snags) or (figures and figures == approx(expected)), said


def read_figures(content):
    events = read_equipment(content, "e", problems := Problems())
    problems.raise_errors()
    figures = {
        (name, key): entry.rate() if key == "failure_rate" else entry.hours()
        for name, event in events.items()
        for key, entry in event.items()
        if key != "label"
    }
    return figures, problems.in_order()


@pytest.mark.parametrize("seed", SEEDS)
def test_equipment(seed):
    writer = TableWriter(seed)
    names, expected = [f"T{number}" for number in range(writer.random.randint(1, 5))], {}
    writer.add(writer.title("name"), names)
    for key, least in (writer.pick([("failure_rate", 1e-5), ("mtbf", 1e3)]), ("mttr", 1)):
        values = [least * writer.random.uniform(1, 100) for _ in names]
        values = writer.add_figures(key, values, ["title", "row", "column", "cell"])
        expected |= {(name, key): value for name, value in zip(names, values, strict=True)}
    writer.judge(read_figures, expected)


def add_times(writer, starts, ends):
    days = writer.pick(["%Y-%m-%d", "%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y"])
    clock = writer.pick(["%H:%M", "%H:%M:%S", "%H.%M", "%H-%M", "%I:%M %p"])
    zone, is_typed = writer.pick(["", "", " UTC+2", " +0300"]), writer.workbook and writer.random.random() < 0.7
    if "/" in days and not is_typed and all(moment.day <= 12 for moment in starts):
        writer.snags.append("the day or the month first")

    def cells(moments, part, pattern):
        return [part(moment) if is_typed else moment.strftime(pattern) for moment in moments]

    shape = writer.pick(["whole", "apart", "one date", "duration"])
    if shape == "one date":
        writer.add(writer.words["other"][0], cells(starts, datetime.date, days))
    for key, moments in (("start", starts), ("end", ends)):
        title, (day_title, time_title) = writer.title(key), writer.words["apart"]
        if shape == "duration" and key == "end":
            hours = [(end - start) / timedelta(hours=1) for start, end in zip(starts, ends, strict=True)]
            writer.add_figures("duration", hours, ["title", "row", "cell"])
        elif shape in ("whole", "duration"):
            writer.add(title, cells(moments, lambda moment: moment, f"{days} {clock}{zone}"))
        else:
            writer.add(
                time_title.format(title) if shape == "apart" else title, cells(moments, datetime.time, clock + zone)
            )
        if shape == "apart":
            writer.add(day_title.format(title), cells(moments, datetime.date, days))


@pytest.mark.parametrize("seed", SEEDS)
def test_logs(seed, write):
    writer = TableWriter(seed)
    days = sorted(writer.random.sample(range(0, 700, 2), writer.random.randint(1, 6)))
    starts = [datetime(2023, 1, 1) + timedelta(day, minutes=15 * writer.random.randrange(96)) for day in days]
    minutes = [writer.random.randrange(1, 1400) for _ in days]
    add_times(
        writer, starts, [start + timedelta(minutes=length) for start, length in zip(starts, minutes, strict=True)]
    )
    if writer.random.random() < 0.15:
        writer.pick(writer.groups)[0][2][-1] = writer.pick(["", "?", "25:61"])
        writer.snags += ["cell "]

    def read(content):
        log = read_outage_log(write(content, "log"), 2 * 8760)
        return [round(hours * 60, 6) for hours in log.lengths], log.warnings

    writer.judge(read, minutes)
