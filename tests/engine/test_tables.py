"""Tables, rule bases and logs as people save them give the clean file's result, or name the cell."""

import datetime
import io

import openpyxl
import pytest

import faultwise
from faultwise._formats.tables.outage_log import read_outage_log
from oracle import approx

CLEAN = "name,label,mtbf,mttr,probability\nT1,Schalter Süd,21900,7.5,\nrelay,Relay,,,0.002\n"
EXPECTED = {"T1": 7.5 / 21907.5, "relay": 0.002}


@pytest.fixture
def table(write):
    def table(content, name="equipment.csv"):
        write(content if isinstance(content, bytes) else content.encode(), name)
        return faultwise.load(write(f"equipment: {name}"))

    return table


def probabilities(model):
    return {name: goal.probability for name, goal in faultwise.analyze(model, goals=list(model.events)).goals.items()}


def workbook(rows, formats=None, cover=False):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    sheet = book.create_sheet() if cover else book.active
    for row in rows:
        sheet.append(row)
    for cell, number_format in (formats or {}).items():
        sheet[cell].number_format = number_format
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1251"])
def test_encodings(table, write, encoding):
    label = "Вимикач їдальні" if encoding == "cp1251" else "Schalter Süd"
    model = table(CLEAN.replace("Schalter Süd", label).replace("\n", "\r\n").encode(encoding))
    assert (probabilities(model), model.label("T1")) == (approx(EXPECTED), label)
    rules = f"faultwise: 1\r\ntitle:\xa0{label}\r\nevents: {{a: {{probability: '0,5'}}}}"
    model = faultwise.load(write(rules.encode(encoding), "saved.yaml"))
    assert (model.title, probabilities(model)) == (label, {"a": 0.5})


SPELLINGS = {
    "semicolons": "name;mtbf;mttr;probability\nT1;21 900;7,5;\nrelay;;;0,002",
    "tabs": "name\tmtbf\tmttr\tprobability\nT1\t21\xa0900\t7,5\t\nrelay\t\t\t2,0E-03",
    "declared separator": "sep=;\nname;mtbf;mttr;probability\nT1;21.900;7,5;\nrelay;;;0,002",
    "quoted thousands": 'name,mtbf,mttr,probability\nT1,"21,900",7.5,\nrelay,,,0.002',
    "title and gaps": "Equipment list, 2025\n\n,,,\n Name , MTBF , Mttr ,PROBABILITY\n"
    "\nT1,21900,7.5\n,,,\nrelay,-,-,.002\n",
    "extra columns": "No.,Tag,Switch type,State,MTBF,MTTR,Probability,Failures\n"
    "1,T1,A,in service,21900,7.5,,3\n2,relay,B,spare,,,0.002,0",
    "units in the header": "name,MTBF (years),MTTR [min],probability %\nT1,2.5,450,\nrelay,,,0.2",
    "units in the cell": "name,MTBF (days),mttr_hours,probability\nT1,2.5 years,7:30,\nrelay,,,0.2 %",
    "units in a row": "name,failure rate,mttr,probability\n,1/year,min,%\nT1,0.4,450,\nrelay,,,0.2",
    "rates": "equipment,failures_per_year,mttr_hours,probability\nT1,0.4,7.5,\nrelay,,,2×10⁻³",
    "Ukrainian": "Назва;Інтенсивність відмов, 1/рік;Час відновлення, год;Ймовірність\nT1;0,4;7,5;\nrelay;;;0,002",
    "Russian": "Наименование;λ, 1/год;Время восстановления, ч;Вероятность отказа\nT1;0,4;7,5;\nrelay;;;0,002",
    "one figure twice": "name,failure rate (/year),mtbf,mttr,unavailability\nT1,0.4,21900,7.5,0.00034\nrelay,,,,0.002",
    "headings and a total": "name,mtbf,mttr,probability\n"
    "Transformers,,,\nT1,21900,7.5,\nname,mtbf,mttr,probability\nrelay,,,0.002\nTotal,21900,7.5,0.002",
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_spellings(table, text):
    assert probabilities(table(text)) == approx(EXPECTED)


def test_workbooks(table):
    rows = [
        ["Equipment"],
        [],
        [None, "Name", "MTBF", "MTTR", "Probability (%)"],
        [None, "T1", 2.5, datetime.timedelta(hours=7.5)],
        [None, "relay", None, None, 0.002],
    ]
    content = workbook(rows, {"C4": '0.0" years"', "E5": "0.0%"}, cover=True)
    assert probabilities(table(content, "e.xlsx")) == approx(EXPECTED)
    assert probabilities(table(workbook([["name", "mtbf", "mttr"], [7, 1.125, "1,5"]]), "e.xlsx")) == approx(
        {"7": 1.5 / 2.625}
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name;mtbf\nT1;1,500", r"csv:2: cell B2 \(mtbf\): 1,500 could mean"),
        ("name;mtbf\nT1;1.500", "1.500 could mean"),
        ("name,MTBF (год)\nT1,5", "hours in Ukrainian but a year in Russian"),
        ("name,probability\nT1,0,5", "more cells than the header"),
        ("name,mtbf,mtrr\nT1,500,5", "did you mean mttr"),
        ("name,mtbf,MTTF\nT1,500,5", "columns B and C both give mtbf"),
        ("name,mtbf,failure_rate\nT1,500,0.1", "cell B2.*contradicts"),
        ("name,probability\nT1,5", "for a percentage, add %"),
        ("name,probability\n,0.5", "cell A2: the name is missing"),
        ("name,probability\nT1,0.5\nT1,0.6", "repeated"),
        ("name,probability\nT1,", "T1: give exactly one of"),
        ('name,label,probability\nT1,"open,0.5\nT2,b,0.5', "quotation mark is not closed"),
        ("part,cost\nT1,5", "no header row"),
        (workbook([["name", "mtbf"], ["T1", "=1/2"]]), "cell B2.*formula has no stored value"),
        (workbook([["name", "mtbf"], ["T1", datetime.date(2025, 5, 1)]]), "cell B2"),
        (b"PK\x03\x04 damaged", "not a readable .xlsx"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_what_is_ambiguous_or_wrong_names_its_place(table, content, words):
    with pytest.raises(faultwise.ModelError, match=words):
        table(content)


def test_a_missing_repair_time_is_pointed_out(table):
    (warning,) = table("name,mtbf,mttr\nT1,500,n/a\nT2,500,-\nT3,500,5").warnings
    assert (warning.line, "never repaired" in warning.message) == (2, True)


@pytest.mark.parametrize(
    "content",
    [
        "start,end\n2025-03-01 23:00,2025-03-02 01:30\n2025-04-15T08:00,2025-04-15T08:45",
        "Outages\nПочаток;Кінець;Причина\n15.04.2025 8:00;15.04.2025 8:45;гроза\n01.03.2025 23:00;02.03.2025 01:30;",
        "Start Time,End Time\n3/1/2025 11:00 PM,3/2/2025 1:30 AM\n4/15/2025 8:00 AM,4/15/2025 8:45 AM",
        "start date,start time,end date,end time\n1 Mar 2025,23:00,2 Mar 2025,01:30\n15/04/2025,08:00,15/04/2025,08:45",
        "start,end\n2025-03-30T01:00+01:00,2025-03-30T04:30+02:00\n2025-04-15T08:00Z,2025-04-15T08:45Z",
        "from (min);to (min)\n60;180\n120;210\n1 000,5;1 045,5",
        workbook(
            [
                ["start", "end"],
                *(
                    [datetime.datetime(2025, 3, day, 1), datetime.datetime(2025, 3, day, *end)]
                    for day, end in ((1, (3, 30)), (2, (1, 45)))
                ),
            ]
        ),
    ],
    ids=["ISO", "Ukrainian", "American", "date and time apart", "zones", "overlapping numbers", "workbook"],
)
def test_outage_logs(write, content):
    assert read_outage_log(write(content, "log.csv"), 8760) == approx([2.5, 0.75])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("5,3", r"log.csv:2: cell B2 \(end\): the outage ends \(3\) before it starts"),
        ("01/02/2025 10:00,01/02/2025 11:00", "day or the month first"),
        ("2025-01-02 10:00,11:00", "not a whole date"),
        ("2025-01-02 10:00,2025-01-02 11:00Z", "time zone"),
        ("2025-01-02 10:00,", "has not ended"),
        ("45306.4,45306.6", "format dates as dates"),
        ("1,2\nabout 5,6\n7,8", "cell A3"),
    ],
)
def test_bad_outage_logs(write, rows, words):
    with pytest.raises(faultwise.ModelError, match=words):
        read_outage_log(write(f"start,end\n{rows}", "log.csv"), 8760)


def test_open_psa_in_a_declared_code_page(write):
    text = '\n<?xml version="1.0" encoding="koi8-r"?><opsa-mef><label>Шина</label></opsa-mef>'
    assert faultwise.load(write(text.encode("koi8-r"), "m.xml")).title == "Шина"
