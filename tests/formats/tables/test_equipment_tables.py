"""Equipment tables and rule bases as people save them give the clean file's result, or name the cell."""

import math

import pytest

import faultwise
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
    "units above": ",1/year,min,%\nname,failure rate,mttr,probability\nT1,0.4,450,\nrelay,,,0.2",
    "units twice": "name,failure rate (1/year),mttr (h),probability\n,p.a.,h,-\nT1,0.4,7.5,\nrelay,,,0.002",
    "a column of units": "Наименование;λ;Ед. изм.;Время ремонта;Вероятность\nT1;0,4;1/год;7,5;\nrelay;;шт;;0,002",
    "a unit after each": "name,mtbf,unit,mttr,unit,probability\nT1,2.5,years,450,min,\nrelay,,,,,0.002",
    "a unit before each": "name,Units,mtbf,Units,mttr,probability\nT1,years,2.5,min,450,\nrelay,,,,,0.002",
    "a named unit": "name,mtbf,mttr,probability,MTBF unit\nT1,2.5,7.5,,years\nrelay,,,0.002,",
    "an untitled unit": "name;mtbf;;mttr;probability\nT1;2,5;years;7,5;\nrelay;;;;0,002",
    "symbols": "Component,λ (f/yr),r (h),R (ohm),Q (Mvar),q\nT1,0.4,7.5,3,4,\nrelay,,,,,0.002",
    "symbols after words": "Элемент;Параметр потока отказов ω, 1/год;Среднее время восстановления Tв, ч;q, о.е.\n"
    "T1;0,4;7,5;\nrelay;;;0,002",
    "multiples": "name;MTBF, тыс. ч;Тв, ч;Вероятность, 10⁻³\nT1;21,9;7,5;\nrelay;;;2",
    "a power in the title": "name;λ·10⁶, 1/ч;Тв, ч;Вероятность\nT1;45,662100456621;7,5;\nrelay;;;0,002",
    "units as words": "Asset ID,Annual failure rate,Minutes to repair,PFD\nT1,0.4,450,\nrelay,,,0.002",
    "a repair rate": "name,λ (1/yr),μ (1/yr),probability\nT1,0.4,1168,\nrelay,,,0.002",
    "round figures": "name,mtbf,mttr,probability,Life\nrelay,,,2e-3,1000 h\nT1,21900,7.5,,10 years",
    "how often it is inspected": "name,mtbf,mttr,Inspection,probability\nT1,21900,7.5,annual,\nrelay,,,weekly,0.002",
    "full width": "name,mtbf,mttr （min）,probability\nT1,２１９００,450,\nrelay,,,0.002",
    "hours and minutes": "name,mtbf,mttr,probability\nT1,21900,7 h 30 min,\nrelay,,,0.002",
    "exact beats partial": "name,MTBF,Crew repair time (h),MTTR,MTTR std dev,Outage duration,probability\n"
    "T1,21900,1,7.5,2,3,\nrelay,,,,,,0.002",
    "planned outages": ",,Planned,Forced,\nname,MTBF,Duration (h),Duration (h),probability\n"
    "T1,21900,100,7.5,\nrelay,,,,0.002",
    "titles in two rows": "Name,Reliability data,,\n,MTBF (years),MTTR (h),Probability\nT1,2.5,7.5,\nrelay,,,0.002",
    "two languages": "Name,MTBF,MTTR,Probability\nНазва,Напрацювання на відмову,Час відновлення,Ймовірність\n"
    "T1,21900,7.5,\nrelay,,,0.002",
    "a printed form": "№ п/п;Найменування обладнання;MTBF;Час відновлення;Ймовірність\n;;років;год;\n1;2;3;4;5\n"
    "1;T1;2,5;7,5;\n2;relay;;;0,002\n3;;;;",
    "Total as a word": "loss,name,mtbf,mttr,probability\nTotal,T1,21900,7.5,\nPartial,relay,,,0.002",
    "headings and a total": "name,mtbf,mttr,probability\n"
    "Transformers,,,\nT1,21900,7.5,\nname,mtbf,mttr,probability\nrelay,,,0.002\nTotal,21900,7.5,0.002",
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_spellings(table, text):
    assert probabilities(table(text)) == approx(EXPECTED)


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
        ("name,mtbf,mttr\n,1000 h,10 h\nb,500,5", "cell A2: the name is missing"),
        ("name,failure rate,mttr\n,1/Jahr,h\na,0.1,5", "1/Jahr is taken as failure_rate, but its unit is not"),
        ("name,failure rate,mttr\nunit,1/Jahr,\nT1,0.1,5", "1/Jahr is taken as failure_rate, but its unit is not"),
        ("name,failure rate,mttr\n,1/1000 starts,h\na,0.1,5", "starts is taken as failure_rate, but its unit is not"),
        ("name,probability\nT1,0.5\nT1,0.6", "repeated"),
        ("name,probability\nT1,", "T1: give exactly one of"),
        ('name,label,probability\nT1,"open,0.5\nT2,b,0.5', "quotation mark is not closed"),
        ("part,cost\nT1,5", "no column for name, nor for probability or failure_rate.*row 1 are `part` and `cost`"),
        ("List\nname,cost\nT1,5", "no column for probability or failure_rate or mtbf.*row 2"),
        ("", "the table is empty"),
        ("name;mtbf;mttr\n;Jahre;h\nT1;25;120", "the column mtbf, Jahre is taken as mtbf, but its unit is not"),
        ("name,failure rate (1/km/yr)\nT1,0.1", "its unit is not understood"),
        ("name,failure rate per km (1/yr)\nT1,0.1", "its unit is not understood"),
        ("name;λ, 1/(100 км·год);Тв, ч\nT1;0,1;5", "its unit is not understood"),
        ("name,mtbf,mttr (h/yr)\nT1,500,5", "its unit is not understood"),
        ("name,mtbf,mttr (h)\n,h,days\nT1,500,5", "its unit is not understood"),
        (",days,h\nname,mtbf (years),mttr\nT1,500,5", "another unit above it"),
        ("name,mtbf,mttr,unit\nT1,500,5,days", "cell D2: it is not clear whose unit days is"),
        ("name,mtbf,unit,mttr\nT1,500,days,5\nT2,5,Jahre,5", "cell C3: the unit Jahre is not understood"),
        ("name,mtbf,mttr (min)\nT1,500,45:30", "stands under 'min'"),
        ("Код;MTBF, год\nT1;5", "does not show which it is in"),
        ("Назва;Описание;MTBF, год\nT1;x;5", "does not show which it is in"),
        ("Наименование;MTBF\nЛінія;5 год", "hours in Ukrainian but a year in Russian"),
        ("name,mtbf\nT1,5\nname,MTBF (years)\nT2,5", "csv:3: another table"),
        ("name,active failure rate,passive failure rate\nT1,1,2", "surely gives"),
        ("name,Вероятность безотказной работы\nT1,0.99", "no column for probability"),
        ("<html><table><tr><td>name</td></tr></table>", "this is a web page"),
        (b"\xd0\xcf\x11\xe0 damaged", "not a readable .xls workbook"),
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
    ("content", "words"),
    [
        ("name;MTBF (h);Reparaturzeit (h)\nT1;500;5", "the column Reparaturzeit (h) holds figures that are not used"),
        ("Qty,name,mtbf,kV\n2,T1,500,10", "the columns `Qty` and `kV` hold figures"),
        ("name;mtbf;\nT1;500;5", "the column C holds figures"),
        ("name,mtbf,Dauer\nT1,500,5 Std", "the column Dauer holds figures"),
        ("name,mtbf\nT1,500\nPump,\nTotal,500", "the rows 3 (Pump) and 4 (Total) are skipped"),
        ("name,mtbf\nT1,500\n# T2,400", "row 3 (# T2) is skipped"),
        ("T0,400\nname,mtbf\nT1,500", "row 1 (T0) is skipped"),
        (",Jahre\nname,mtbf\nT1,500", "`Jahre` is not understood as its unit"),
        ("All times in years\nname,mtbf\nT1,500", "`All times in years` is not understood"),
        ("name,mtbf,Einheit\nT1,500,Jahre", "`Jahre` is not understood"),
        ("name,Transformer MTBF (h)\nT1,500", "the column Transformer MTBF (h) is taken as mtbf"),
        ("name,mtbf,Outage duration\nT1,500,5", "is read in hours, since it has no unit"),
        ("name,probability,Outage duration (h)\nT1,0.1,5", "the column Outage duration (h) is not used in the rows"),
        ("name;Тип;MTBF, год\nT1;Лінія;500", "'год' is read as hours"),
        ("name,label,mtbf\nT1,Wyłącznik główny,500".encode("cp1250"), "its encoding seems to be cp1250"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_every_load_warns_of_what_is_left_out_or_assumed(table, content, words):
    (warning,) = table(content).warnings
    assert words in warning.message


def test_what_cannot_change_a_number_gives_no_warning(table):
    text = "Plan for 2025\n# a comment\nNo.,name,Maker,Phase,mtbf\n1,T1,Acme 3,A,500\nNo.,name,Maker,Phase,mtbf\n2,,,,"
    assert table(text).warnings == ()


@pytest.mark.parametrize(("rate", "per_hour"), [("1e-5", 1e-5), ("1/year", 1 / 8760), ("1000 FIT", 1e-6)])
def test_a_first_row_is_not_taken_for_units(table, rate, per_hour):
    expected = {"pump": -math.expm1(-8760 * per_hour), "fan": -math.expm1(-0.876)}
    assert probabilities(table(f"name,failure_rate\npump,{rate}\nfan,1e-4")) == approx(expected)


@pytest.mark.parametrize(("title", "hours"), [("", ""), (",MTTR (h)", ",8")])
def test_a_proof_test_interval(table, title, hours):
    model = table(f"Tag,λDU (FIT),Proof test interval (months){title}\nT1,1000,12{hours}")
    assert ["repair time is not used" in warning.message for warning in model.warnings] == ([True] if title else [])
    exposure = 1e-6 * 8760
    assert probabilities(model) == approx({"T1": 1 + math.expm1(-exposure) / exposure})


@pytest.mark.parametrize(
    ("label", "encodings"),
    [
        ("Трансформатор главный", "cp1251 koi8-r cp866 iso8859-5 mac-cyrillic"),
        ("ЛИНИЯ ЭЛЕКТРОПЕРЕДАЧИ", "cp1251 koi8-r cp866"),
        ("Вимикач їдальні", "koi8-u cp1125"),
        ("ТМГ-630 РУ-0,4кВ ЩСН ЯКНО кВт·ч", "cp1251"),
        ("Disjoncteur côté réseau à éclairage", "cp1252 cp850 mac-roman"),
        ("Línea de alimentación nº 2, 40 °C", "cp1252"),
        ("Wyłącznik główny południe", "cp1250 iso8859-2 cp852"),
        ("Vypínač přívodu, záložní zdroj", "cp1250 iso8859-2"),
        ("Güç şalteri doğu ışık", "cp1254"),
        ("Jungtuvas šiaurės įvadas", "cp1257"),
        ("Μετασχηματιστής ισχύος", "cp1253"),
    ],
)
def test_code_pages(table, label, encodings):
    for encoding in encodings.split():
        assert table(f"name;label;mtbf\nT1;{label};500".encode(encoding)).label("T1") == label, encoding


def test_open_psa_in_a_declared_code_page(write):
    text = '\n<?xml version="1.0" encoding="koi8-r"?><opsa-mef><label>Шина</label></opsa-mef>'
    assert faultwise.load(write(text.encode("koi8-r"), "m.xml")).title == "Шина"
