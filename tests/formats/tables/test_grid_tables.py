"""A grid's sections, switches, loads and nodes as tables."""

import openpyxl
import pytest

import faultwise
from faultwise._loaded_model.model import core_of
from oracle import approx
from spreadsheets import WORKBOOKS, Shown
from village import LOADS

GRID = """
grid:
  sources: [north, south]
  sections: sections.csv
  switches: switches.csv
  loads: loads.csv
"""
ROWS = {
    "sections": ["N1,north,a,0.2,4", "N2,a,b,0.1,4", "spur,b,farm,0.4,2", "S1,south,c,0.2,4"],
    "switches": [
        *("CBN,Circuit breaker,N1,north,,,{closed}", "D2,LBS,N2,a,,,{closed}", "F,fuse,spur,b,,,{closed}"),
        *("CBS,CB,S1,south,,,{closed}", "T,Isolator,,,b,c,{open}"),
    ],
    "loads": ["mill,a,0.4,10", "clinic,b,0.2,30", "dairy,farm,0.1,10", "houses,c,0.9,50"],
}
HEADERS = {
    "sections": "Line,From bus,To bus,Failure rate (1/year),Repair time (h)",
    "switches": "Switch,Type,Section,At,From,To,Normally open",
    "loads": "Load,Bus,Demand (MW),No. of customers",
}


def table(part, header=None, rows=None, closed="", open="yes"):
    return "\n".join([header or HEADERS[part], *(rows or ROWS[part])]).format(closed=closed, open=open)


@pytest.fixture
def grid(write):
    def grid(text=GRID, **tables):
        for part, content in ({part: table(part) for part in ROWS} | tables).items():
            write(content, f"{part}.csv")
        return write(text)

    return grid


def assert_is_the_village(path, *warnings):
    model = faultwise.load(path)
    assert len(model.warnings) == len(warnings), model.warnings
    assert all(words in warning.message for words, warning in zip(warnings, model.warnings, strict=True))
    indices = faultwise.indices(model)
    assert [(load.interruptions_per_year, load.hours_per_year) for load in indices.loads.values()] == [
        approx(expected) for expected in LOADS.values()
    ]
    assert (indices.customers, indices.energy_not_supplied_kwh) == (100, approx(360 + 120 + 140 + 720))


@pytest.mark.parametrize(
    ("part", "header"),
    [
        ("sections", "name,from,to,failure_rate (1/year),mttr"),
        ("sections", "Section ID,from_node,to_node,λ (f/yr),r (h)"),
        ("sections", "Branch,Sending end,Receiving end,Failures per year,MTTR [h]"),
        ("sections", "ID,Node 1,Node 2,Failure rate (1/year),MTTR (h)"),
        ("sections", "Ділянка,Початок,Кінець,Інтенсивність відмов (1/рік),Час відновлення (год)"),
        ("sections", "Участок,Начало,Конец,Параметр потока отказов (1/год),Время восстановления (ч)"),
        ("switches", "name,kind,section,at,from,to,open"),
        ("switches", "name,kind,section,at,between 1,between 2,open"),
        ("switches", "name,kind,section,at,between,and,open"),
        ("switches", "Device ID,Device type,Line,Node,Bus 1,Bus 2,N/O"),
        ("loads", "name,at,power (MW),customers"),
        ("loads", "name,bus,p_mw,customers"),
        ("loads", "Load point,Node,Average load MW,Number of customers"),
        ("loads", "Name,Bus ID,Load [MW],Customers served"),
        ("loads", "Name,Bus,Peak load in MW,Consumers"),
        ("loads", "Name,Bus,MW,Customers"),
        ("loads", "Споживач,Вузол,Потужність (МВт),Кількість споживачів"),
    ],
)
def test_usual_titles(grid, part, header):
    assert_is_the_village(grid(**{part: table(part, header)}))


def positions(title, closed, open):
    return table("switches", HEADERS["switches"].replace("Normally open", title), closed=closed, open=open)


@pytest.mark.parametrize(
    "words",
    [
        ("Normally open", "", "x"),
        ("Normally open", "NO", "YES"),
        ("Open", "0", "1"),
        ("Normally closed", "yes", "no"),
        ("closed", "True", "False"),
        ("Normal state", "NC", "NO"),
        ("Status", "Closed", "Open"),
        ("Position", "N/C", "N.O."),
    ],
)
def test_normal_positions(grid, words):
    assert_is_the_village(grid(switches=positions(*words)))


@pytest.mark.parametrize("words", [("Status", "1", "0"), ("Normally open", "", "NO"), ("Closed", "x", "")])
def test_a_position_that_could_mean_either_is_refused(grid, words):
    with pytest.raises(faultwise.ModelError, match="could mean either"):
        faultwise.load(grid(switches=positions(*words)))


@pytest.mark.parametrize(
    ("title", "rate"),
    [
        ("Failure rate (1/km/year)", 0.1),
        ("λ (f/yr·km)", 0.1),
        ("Failure rate", "0.1 /km/year"),
        ("Failure rate (1/year)", "10 per 100 km per year"),
        ("Faults per km per year", 0.1),
        ("Failure rate (per 100 km per year)", 10),
        ("Failure rate (1/(100 km·year))", 10),
        ("Failure rate per 100 km (1/year)", 10),
        ("Failure rate (%/km/year)", 10),
        ("Failure rate per km (%/year)", 10),
        ("Failure rate", "10 %/km/year"),
        ("Failure rate", "0.1 km⁻¹ yr⁻¹"),
        ("Failure rate (1e-3/km/year)", 100),
        ("Failure rate (10⁻³/km/year)", 100),
        ("Failure rate (per 1 000 km per year)", 100),
        ("Failure rate (per km per 100 yr)", 10),
        ("Failure rate (1/km/1000 h)", 100 / 8760),
    ],
)
def test_rates_per_length(grid, title, rate):
    rows = [
        f"{row},{rate}" for row in ("N1,north,a,2000,4", "N2,a,b,1000,4", "spur,b,farm,4000,2", "S1,south,c,2000,4")
    ]
    assert_is_the_village(grid(sections=table("sections", f"Line,From,To,Length (m),MTTR (h),{title}", rows)))


@pytest.mark.parametrize(
    "title", ["λ (per thousand km per year)", "λ (per 0.1 km per year)", "λ (hundreds/km/year)", "λ x1000 (1/km/year)"]
)
def test_a_multiple_in_a_rate_per_length_is_never_dropped(grid, title):
    with pytest.raises(faultwise.ModelError, match="not understood"):
        faultwise.load(grid(sections=f"Line,From,To,Length (km),MTTR (h),{title}\nN1,north,a,2,4,1"))


def test_a_rate_per_length_in_a_row_of_units(grid):
    rows = [",,,km,h,1/km/year", "N1,north,a,2,4,.1", "N2,a,b,1,4,.1", "spur,b,farm,4,2,.1", "S1,south,c,2,4,.1"]
    assert_is_the_village(grid(sections=table("sections", "Line,From,To,Length,MTTR,Failure rate", rows)))


KILOWATTS = ["mill,a,400,10", "clinic,b,200,30", "dairy,farm,100,10", "houses,c,900,50"]


def test_only_a_unit_above_a_power_is_taken_for_one(grid):
    assert_is_the_village(grid(loads=table("loads", ",,Figures in MW\nName,Bus,Power,Customers")))
    loads = table("loads", ",,Fed from the 10 MW station\nName,Bus,Power,Customers", KILOWATTS)
    assert_is_the_village(grid(loads=loads), "is read in kW")


@pytest.mark.parametrize(
    "header", [",,x1000 kW\nName,Bus,Power", ",,тыс. кВт\nName,Bus,Power", "Name,Bus,Power 1000 kW"]
)
def test_a_multiple_of_a_power_is_never_dropped(grid, header):
    with pytest.raises(faultwise.ModelError, match="not a unit such as kW"):
        faultwise.load(grid(loads=table("loads", f"{header},Customers")))


@pytest.mark.parametrize(
    ("title", "first", "rest"),
    [("Unit", "MW", "kW"), ("Status", "Disconnected", "In service"), ("Enabled", "no", "yes")],
)
def test_a_column_of_words_that_could_change_a_number_is_named(grid, title, first, rest):
    rows = [f"{KILOWATTS[0]},{first}", *(f"{row},{rest}" for row in KILOWATTS[1:])]
    loads = table("loads", f"Name,Bus,Power (kW),Customers,{title}", rows)
    assert_is_the_village(grid(loads=loads), f"the column {title} is not used")


def test_positions_under_a_title_with_other_words_are_named(grid):
    assert_is_the_village(grid(switches=positions("Can open remotely", "no", "yes")), "is taken as open")


@pytest.mark.parametrize(("yes", "no"), [("+", "-"), ("x", ""), ("yes", "")])
def test_a_row_without_the_others_tick_is_not_taken_to_be_in_service(grid, yes, no):
    rows = [*(f"{row},{yes}" for row in ROWS["loads"]), f"forge,a,9,9,{no}"]
    with pytest.raises(faultwise.ModelError, match=r"cell E6.*could mean either"):
        faultwise.load(grid(loads=table("loads", f"{HEADERS['loads']},In service", rows)))


@pytest.mark.parametrize("workbook", WORKBOOKS.values(), ids=WORKBOOKS)
def test_a_percentage_is_not_taken_for_a_hundred_times_as_much(grid, workbook):
    rows = [["Name", "Bus", "Power (kW)", "Priority"], ["mill", "a", 400, Shown(0.5, "0%", "50%")]]
    with pytest.raises(faultwise.ModelError, match="50 % is not a plain number"):
        faultwise.load(grid(loads=workbook(rows)))


def test_kinds_lengths_and_capacities(grid):
    rows = ["N1,north,a,line,2,0.6", "N2,a,b,line,1,", "spur,b,farm,thin,4,", "S1,south,c,line,2,"]
    kinds = "  kinds: {line: {failure_rate: 0.1 /year, mttr: 4}, thin: {failure_rate: 0.1 /year, mttr: 2}}"
    model = faultwise.load(
        grid(GRID + kinds, sections=table("sections", "Line,From,To,Type,length_km,Rating (MW)", rows))
    )
    assert ["its capacity is 600 kW" in warning.message for warning in model.warnings] == [True]
    assert faultwise.indices(model).loads["dairy"].interruptions_per_year == approx(0.7)


def test_a_column_with_no_unit_is_named(grid):
    rows = ["mill,a,400,10", "clinic,b,200,30", "dairy,farm,0.1 MW,10", "houses,c,900,50"]
    assert_is_the_village(grid(loads=table("loads", "Name,Bus,Power,Customers", rows)), "is read in kW")


def test_an_empty_count_of_customers_is_named(grid):
    rows = ["mill,a,0.4,", *ROWS["loads"][1:3], "houses,c,0.9,59"]
    assert_is_the_village(grid(loads=table("loads", rows=rows)), "counts as 1 customer; see row 2")


def test_an_empty_repair_time_is_the_kinds(grid):
    rows = ["N1,north,a,0.2,,line", *ROWS["sections"][1:]]
    sections = table("sections", f"{HEADERS['sections']},Type", rows)
    assert_is_the_village(grid(GRID + "  kinds: {line: {failure_rate: 9 /year, mttr: 4}}", sections=sections))


def test_a_row_out_of_service_is_named(grid):
    rows = [*(f"{row},yes" for row in ROWS["loads"]), "forge,a,9,9,no"]
    assert_is_the_village(grid(loads=table("loads", f"{HEADERS['loads']},In service", rows)), "left out: forge")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"sections": HEADERS["sections"]}, "lists no sections"),
        ({"loads": table("loads", "Name,Bus,Demand (A),Customers")}, "not a unit such as kW"),
        ({"loads": table("loads", rows=[*ROWS["loads"], "mill,b,1,1"])}, "mill is defined twice"),
        ({"sections": table("sections", "Line,Here,To,Failure rate (1/year),MTTR")}, "no column for from"),
        ({"sections": table("sections", "Line,From,To,Failure rate (1/fortnight),MTTR")}, "not understood"),
        (
            {"sections": table("sections", "Line,From,To,Failure rate (1/km/year),MTTR", ROWS["sections"][:1])},
            "no length",
        ),
    ],
)
def test_a_bad_table_gives_one_error(grid, tables, words):
    (problem,) = faultwise.check(grid(**tables)).problems
    assert words in problem.message


def test_sheets_layouts_and_rows_written_beside_them(write, tmp_path):
    book = openpyxl.Workbook()
    for part in ROWS:
        sheet = book.create_sheet(part)
        for line in table(part, "Who,Where,Size,Customers" if part == "loads" else None).splitlines()[:5]:
            sheet.append(line.split(","))
    book.save(tmp_path / "grid.xlsx")
    write("Bus,Description,X,Y\na,Mill lane,-1.5,2\nb,Green,3,2", "nodes.csv")
    path = write("""
        grid:
          sources: [north, south]
          nodes: nodes.csv
          sections: {file: grid.xlsx, sheet: sections}
          switches:
            - {file: grid.xlsx, sheet: switches}
            - {T: {kind: disconnector, between: [b, c], open: true}}
          loads: {file: grid.xlsx, sheet: loads, columns: {name: Who, at: B, power: {title: Size, unit: MW}}}
    """)
    assert_is_the_village(path)
    plant = core_of(faultwise.load(path)).plant
    assert (plant.wiring.grid.places["a"], plant.node_labels["a"]) == ((-1.5, 2), "Mill lane")
    (tmp_path / "elsewhere").mkdir()
    faultwise.convert(faultwise.load(path), tmp_path / "elsewhere" / "copy.yaml")
    assert_is_the_village(tmp_path / "elsewhere" / "copy.yaml")


def test_branches_with_no_names_are_called_by_their_ends(write):
    write("f_bus;t_bus;Failure rate (1/year);Repair time (h)\n1;2;0.2;5\n2;3;0.1;5\n2;3;0.4;2\n", "branches.csv")
    path = write("grid: {sources: ['1'], sections: branches.csv, loads: {shop: {at: '3', power: 1}}}")
    model = faultwise.load(path)
    assert list(core_of(model).plant.wiring.sections) == ["1-2", "2-3", "2-3_2"]
    assert "called by its ends" in model.warnings[0].message
    assert faultwise.indices(model).saifi == approx(0.7)
    write("from,to,probability\n1,3,0.1\n-,3,0.1\n", "branches.csv")
    with pytest.raises(faultwise.ModelError, match=r"cell A3 \(from\): it is empty"):
        faultwise.load(path)


def test_an_unknown_unit_in_a_row_of_units_is_named_and_can_be_stated(grid):
    sections = table("sections", "Line,From,To,Failure rate,Repair time\n,,,1/Jahr,h")
    with pytest.raises(faultwise.ModelError, match="1/Jahr is not understood"):
        faultwise.load(grid(sections=sections))
    stated = "{file: sections.csv, columns: {failure_rate: {title: Failure rate, unit: /year}}}"
    assert_is_the_village(grid(GRID.replace("sections.csv", stated), sections=sections))
