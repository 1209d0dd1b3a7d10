"""Plans of works as planners keep them. Times are counted on a calendar: 15 March 2027 is a Monday."""

import random
from datetime import date, datetime, time, timedelta

import pytest

import faultwise
from faultwise import ModelError, TableLayout
from oracle import seeds
from spreadsheets import WORKBOOKS, delimited

PAIR = """
events: {T1: &t {failure_rate: 1e-4, mttr: 10}, T2: *t}
rules: [{if: T1 and T2, then: dark}]
goals: {dark: {limit: 0.01, downtime_budget: 100}}
"""
APART = "Equipment,Start date,End date,Start time,End time"


@pytest.fixture
def read(load):
    """Gives each outage as `15 08:00 - 15 16:00`, by the day of the month, and all the warnings as one text."""
    model = load(PAIR)

    def read(content, **layout):
        content = content.encode() if isinstance(content, str) else content
        table = faultwise.read_works(model, "plan", content=content, layout=TableLayout(**layout))
        outages = [f"{work.start:%d %H:%M} - {work.end:%d %H:%M}" for work in table.works]
        return outages, "\n".join(warning.message for warning in table.warnings)

    return read


def on_days(days, start="08:00", end="16:00", later=0):
    return [f"{day:02} {start} - {day + later:02} {end}" for day in days]


@pytest.mark.parametrize(
    ("table", "outage", "warning"),
    [
        ("equipment,start,end\nT1,2027-03-15,2027-03-17", "15 00:00 - 18 00:00", ""),
        ("equipment,start,end\nT1,2027-03-15,2027-03-15", "15 00:00 - 16 00:00", ""),
        ("equipment,start,end\nT1,2027-03-15 08:00,2027-03-15", "15 08:00 - 16 00:00", ""),
        ("equipment,start,end\nT1,2027-03-15 08:00+02:00,2027-03-16", "15 08:00 - 17 00:00", ""),
        ("equipment,start,end\nT1,2027-03-15,2027-03-17 12:00", "15 00:00 - 17 12:00", ""),
        ("equipment,start,end\nT1,2027-03-15 16:00,2027-03-16 00:00", "15 16:00 - 16 00:00", ""),
        ("equipment;start;end\nT1;03.05.2027;04.05.2027", "03 00:00 - 05 00:00", ""),
        ("equipment;start;end\nT1;03.05.27;14.05.27", "03 00:00 - 15 00:00", ""),
        ("equipment,start,end\nT1,03/04/2027,13/04/2027", "03 00:00 - 14 00:00", ""),
        ("equipment,start,end\nT1,15 March 2027,17 March 2027", "15 00:00 - 18 00:00", ""),
        (f"{APART}\nT1,2027-03-15,2027-03-17,08:00,16:00", "15 08:00 - 17 16:00", ""),
        (f"{APART}\nT1,2027-03-15,2027-03-17,08:00,", "15 08:00 - 18 00:00", ""),
        (f"{APART}\nT1,2027-03-15,2027-03-17,,", "15 00:00 - 18 00:00", ""),
        (f"{APART}\nT1,2027-03-15 00:00,2027-03-17 00:00,08:00,", "15 08:00 - 18 00:00", ""),
        (f"{APART}\nT1,2027-03-15,2027-03-19,08:00,00:00", "15 08:00 - 19 00:00", "leaves that day out"),
        (f"{APART}\nT1,2027-03-15,2027-03-19,08:00,24:00", "15 08:00 - 20 00:00", ""),
        ("equipment,start,end date\nT1,2027-03-15 08:00,2027-03-19 00:00", "15 08:00 - 19 00:00", "that day out"),
        ("equipment,start,work duration (days)\nT1,2027-03-18 08:00,5", "18 08:00 - 23 08:00", ""),
        ("equipment,start,end,duration (working days)\nT1,2027-03-18,2027-03-24,5", "18 00:00 - 25 00:00", ""),
        ("equipment,date,out,in\nT1,14.05.2027,22:00,06:00", "14 22:00 - 15 06:00", ""),
        ("equipment,start,end,notes\nT1,2027-03-15,2027-03-15,cancelled", "15 00:00 - 16 00:00", "is not heeded"),
        ("equipment,date\nT1,14.05.2027", "14 00:00 - 15 00:00", "all that day"),
        ("equipment,date,from,to\nT1,14.05.2027,,", "14 00:00 - 15 00:00", "all that day"),
        ("equipment,start,days\nT1,2027-03-15,3", "15 00:00 - 18 00:00", "3 whole days"),
        ("equipment,date,duration (h)\nT1,2027-03-15,8", "15 00:00 - 16 00:00", "1 whole day"),
        ("equipment,start,end,duration (h)\nT1,2027-03-15,2027-03-16,16", "15 00:00 - 17 00:00", ""),
        ("equipment,start,end,duration (h)\nT1,2027-03-15,2027-03-16,90", "15 00:00 - 17 00:00", "not 90"),
        ("equipment,start,end\nT1,2027-03-15 00:00,2027-03-17 00:00", "15 00:00 - 17 00:00", "leaves that day out"),
        ("equipment,start,end\nT1,2027-03-15 00:00,2027-03-15 00:00", "15 00:00 - 16 00:00", "include its last day"),
        ("equipment,start_date,end_date\nT1,2027-03-15 00:00,2027-03-17 00:00", "15 00:00 - 18 00:00", "its last day"),
    ],
)
def test_one_work(read, table, outage, warning):
    outages, warnings = read(table)
    assert outages == [outage]
    assert warning in warnings if warning else not warnings


@pytest.mark.parametrize(
    "header",
    [
        "Equipment,Out,In",
        "Out,Start,End",
        "Equipment Name,Scheduled Out Date/Time,Scheduled In Date/Time",
        "Asset,Date out,Date in",
        "Asset,Out of service,In service",
        "Asset,Time out,Back in service",
        "Asset,Out,Return to service",
        "Обладнання,Виведення в ремонт,Введення в роботу",
        "Оборудование,Дата вывода из работы,Дата ввода в работу",
    ],
)
def test_titles_of_the_start_and_the_end(read, header):
    assert read(f"{header}\nT1,2027-03-15 08:00,2027-03-16 16:00") == (["15 08:00 - 16 16:00"], "")


def test_a_timestamp_is_not_the_start(read):
    header = "Timestamp,Equipment,Date out,Time out,Date in,Time in"
    outages, warnings = read(f"{header}\n2027-03-16 10:00,T1,2027-03-15,08:00,2027-03-16,16:00")
    assert outages == ["15 08:00 - 16 16:00"]
    assert "Timestamp holds figures that are not used" in warnings


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("equipment,start,end\nT1,03/04/2027,05/04/2027", "the day or the month first"),
        ("equipment,start,end\nT1,2027-03-15,2027-03-14", "before it starts"),
        ("equipment,start,end\nT1,2027-03-15,", "for a work of one day, give that day again"),
        ("equipment;start;end\nT1;03.05.2027;14.05", "14.05 is not a whole date"),
        ("equipment;start date;end date\nT1;03.05;14.05", "03.05 is not a whole date"),
        ("equipment;start;end\nT1;03.05.2027 08:00;14.05", "14.05 is not a whole date"),
        ("equipment,start,days,repeat\nT1,2027-03-19,3,weekdays", "on how many days"),
        ("equipment,date,bis\nT1,14.05.2027,May 20 2027", "unless column C"),
        ("equipment,date,bis\nT1,14.05.2027,20.05.2027", "unless column C"),
        ("equipment,date\nT1,14.05.2027 08:00", "a start but no end"),
        ("equipment,date\nT1,14.05.27-20.05.27", "a start but no end"),
        ("equipment,start,end,repeat\nT1,8,112,daily", "needs dates and times"),
        (f"{APART},Repeat\nT1,2027-03-15,2027-03-15,08:00,16:00,Weekly", "each repeat a row"),
        (f"{APART},Repeat\nT1,2027-03-20,2027-03-21,08:00,16:00,Weekdays", "none of the work's days"),
        (f"{APART},Repeat\nT1,2027-03-15,2072-03-19,08:00,16:00,Daily", "can have 1,100 days"),
        (f"{APART},Repeat\nT1,2027-03-15,2027-03-14,08:00,16:00,Daily", "before it starts"),
        ("equipment,start,end,repeat\nT1,2027-03-26 08:00+02,2027-03-30 16:00+03,daily", "one time zone"),
        ("equipment,start,duration (h)\nT1,2027-03-15,1e12", "beyond the calendar"),
    ],
)
def test_what_could_hide_an_outage_is_refused(read, table, words):
    with pytest.raises(ModelError, match=words):
        read(table)


@pytest.mark.parametrize(
    ("title", "cancelled", "standing"),
    [
        ("Status", "Cancelled", "Approved"),
        ("Outage status", "CANCELED", ""),
        ("State", "Withdrawn", "In progress"),
        ("Request status", "Cancelled by the customer", "Completed"),
        ("Статус", "Скасовано", "Погоджено"),
        ("Состояние заявки", "Отменён", "Разрешена"),
        ("Cancelled?", "yes", "no"),
        ("Скасовано", "x", ""),
    ],
)
def test_a_cancelled_work_is_left_out_and_named(read, title, cancelled, standing):
    rows = f"scrapped,soon,,{cancelled}\nT2,2027-03-15,2027-03-15,{standing}"
    outcome = read(f"equipment,start,end,{title}\n{rows}")
    assert outcome == (["15 00:00 - 16 00:00"], "cancelled, and so left out: row 2")


@pytest.mark.parametrize(
    "status", ["Not cancelled", "Cancellation requested", "Cancelled?", "Postponed", "не отменено"]
)
def test_a_work_in_doubt_counts(read, status):
    outages, warnings = read(f"equipment,start,end,status\nT1,2027-03-15,2027-03-15,{status}")
    assert len(outages) == 1
    assert f"{status} is not taken to mean cancelled" in warnings


@pytest.mark.parametrize("title", ["Bemerkung", "Previous status", "Inspection frequency"])
@pytest.mark.parametrize(("word", "key", "count"), [("cancelled", "status", 0), ("daily", "recurrence", 2)])
def test_a_significant_word_under_an_unknown_title_is_named(read, title, word, key, count):
    table = f"equipment,start,end,{title}\nT1,2027-03-15 08:00,2027-03-16 16:00,{word}"
    outages, warnings = read(table)
    assert outages == ["15 08:00 - 16 16:00"]
    assert f"{title} is not used, though it holds words such as `{word}`" in warnings
    assert len(read(table, columns={key: title})[0]) == count


WEEK = "2027-03-18,2027-03-23,08:00,16:00"  # Thursday to Tuesday.


@pytest.mark.parametrize(
    ("titles", "cells", "outages", "warning"),
    [
        ("Recurrence", f"{WEEK},Daily", on_days(range(18, 24)), ""),
        ("Daily", f"{WEEK},yes", on_days(range(18, 24)), ""),
        ("Daily/Continuous", f"{WEEK},Daily", on_days(range(18, 24)), ""),
        ("Outage type", f"{WEEK},Daily", on_days(range(18, 24)), ""),
        ("Режим", f"{WEEK},щодня", on_days(range(18, 24)), ""),
        ("Repeat", f"{WEEK},Weekdays only", on_days([18, 19, 22, 23]), ""),
        ("Repeat", f"{WEEK},Daily (Mon-Fri)", on_days([18, 19, 22, 23]), ""),
        ("Периодичность", f"{WEEK},ежедневно по будням", on_days([18, 19, 22, 23]), ""),
        ("Повторення", f"{WEEK},пн–пт", on_days([18, 19, 22, 23]), ""),
        ("Repeat", f"{WEEK},Sat to Mon", on_days([20, 21, 22]), ""),
        ("Repeat,Days of week", f"{WEEK},Daily,Tue/Thu", on_days([18, 23]), ""),
        ("Repeat,Weekdays only", f"{WEEK},Daily,yes", on_days([18, 19, 22, 23]), ""),
        ("Daily", f"{WEEK},no", ["18 08:00 - 23 16:00"], ""),
        ("Outage type", f"{WEEK},Maintenance", ["18 08:00 - 23 16:00"], ""),
        ("Recurrence", f"{WEEK},Continuous", ["18 08:00 - 23 16:00"], ""),
        ("Recurrence", f"{WEEK},Does not repeat", ["18 08:00 - 23 16:00"], ""),
        ("Repeat", "2027-03-18,2027-03-26,08:00,16:00,Daily except Sun", ["18 08:00 - 26 16:00"], "is not understood"),
        ("Repeat", "2027-03-15,2027-03-29,08:00,16:00,Every Monday", on_days([15, 22, 29]), ""),
        ("Repeat,Repeat until", "2027-03-15,2027-03-15,08:00,16:00,Mondays,2027-03-22", on_days([15, 22]), ""),
        ("Repeat", f"{WEEK},Every weekday", on_days([18, 19, 22, 23]), ""),
        ("Repeat", "2027-03-16,2027-03-16,08:00,16:00,Tue/Thu", on_days([16]), "done once"),
        ("Days of week", f"{WEEK},Thu-Tue", ["18 08:00 - 23 16:00"], "not said to be daily"),
        ("Repeat", "2027-03-18,2027-03-18,22:00,06:00,Daily", on_days([18], "22:00", "06:00", 1), "done once"),
        ("Repeat", "2027-03-18,2027-03-19,22:00,06:00,Daily", on_days([18, 19], "22:00", "06:00", 1), "last date too"),
        ("Repeat", "2027-03-19,2027-03-21,22:00,06:00,Weekdays", on_days([19], "22:00", "06:00", 1), "last date too"),
        ("Repeat", "2027-03-18,2027-03-19,16:00,24:00,Daily", on_days([18, 19], "16:00", "00:00", 1), ""),
        ("Repeat", "2027-03-18,2027-03-19,00:00,24:00,Daily", ["18 00:00 - 20 00:00"], ""),
        ("Repeat", "2027-03-18,2027-03-20,08:00,,Daily", ["18 08:00 - 21 00:00"], "day and night"),
        ("Repeat", "2027-03-18,2027-03-22,,,Mon-Fri", ["18 00:00 - 20 00:00", "22 00:00 - 23 00:00"], "day and night"),
        ("Repeat,Repeat until", "2027-03-18,2027-03-18,08:00,16:00,Daily,2027-03-20", on_days([18, 19, 20]), ""),
    ],
)
def test_daily_works(read, titles, cells, outages, warning):
    outages_read, warnings = read(f"{APART},{titles}\nT1,{cells}")
    assert outages_read == outages
    assert warning in warnings if warning else not warnings


@pytest.mark.parametrize(
    "repeat",
    ["Every Monday", "Mon", "Mondays and Fridays", "кожен понеділок", "Quarterly", "2 weeks", "yes", "täglich"],
)
@pytest.mark.parametrize("end", ["2027-03-15", "2027-03-17"])
def test_a_repeat_that_may_outlast_its_row_is_refused(read, repeat, end):
    with pytest.raises(ModelError, match="each repeat a row"):
        read(f"{APART},Repeat\nT1,2027-03-15,{end},08:00,16:00,{repeat}")


@pytest.mark.parametrize("start", ["2027-03-18 08:00", "2027-03-18", "8"])
@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("Duration (working days)", "5"),
        ("Duration in business days", "5"),
        ("Duration (working hours)", "16"),
        ("Тривалість (робочих днів)", "5"),
        ("Длительность (раб. дни)", "5"),
        ("Duration", "5 working days"),
        ("Duration", "5wd"),
        ("Duration", "1 shift"),
        ("Duration", "3 зміни"),
    ],
)
def test_a_length_in_working_time_is_refused(read, start, title, cell):
    with pytest.raises(ModelError, match="calendar is not known; give the end date"):
        read(f"Equipment,Start,{title}\nT1,{start},{cell}")


@pytest.mark.parametrize("title", ["Duration (shifts)", "Shifts", "Working days", "Workdays", "Business days"])
def test_a_count_of_shifts_or_working_days_gives_no_end(read, title):
    with pytest.raises(ModelError):
        read(f"Equipment,Start,{title}\nT1,2027-03-18 08:00,5")


@pytest.mark.parametrize(
    ("titles", "start", "end", "warning"),
    [
        ("Start,End", "15.03", "19.03", "looks like a date with no year"),
        ("Start,End", "03.15", "03.19", "looks like a date with no year"),
        ("Start,End", "15.09", "19.1", "looks like a date with no year"),
        ("Start,End", "270315", "270319", "looks like a date"),
        ("Start (h),End (h)", "15.03", "19.03", ""),
        ("Start,End", "1.5", "8.25", ""),
        ("Start,End", "8", "112", ""),
    ],
)
def test_hours_that_may_be_dates_are_named(load, titles, start, end, warning):
    table = faultwise.read_works(load(PAIR), "plan", content=f"Equipment,{titles}\nT1,{start},{end}".encode())
    assert [(work.start, work.end) for work in table.works] == [(float(start), pytest.approx(float(end)))]
    assert [warning in problem.message for problem in table.warnings] == ([True] if warning else [])


@pytest.mark.parametrize("cells", ["20270315,20270319", "15032027,19032027", "202703150800,202703191600"])
def test_a_date_with_no_separators_is_not_hours(read, cells):
    with pytest.raises(ModelError, match="looks like a date"):
        read(f"Equipment,Start,End\nT1,{cells}")


@pytest.mark.parametrize("title", ["Equipment 2", "Second asset", "Also affected", "Anlage"])
@pytest.mark.parametrize("cell", ["T2", "bay + T2"])
def test_a_further_column_of_equipment_is_named(read, title, cell):
    table = f"Equipment,Start,End,{title}\nT1,2027-03-15,2027-03-19,{cell}"
    assert f"{title} is not used, though it holds words such as `T2`" in read(table)[1]
    assert read(table, ignore=[title]) == (["15 00:00 - 20 00:00"], "")


def test_a_nightly_work_with_date_and_time_in_one_cell_ends_when_it_says(read):
    table = "equipment,start,end,recurrence\nT1,2027-03-15 22:00,2027-03-18 06:00,nightly"
    assert read(table) == (on_days([15, 16, 17], "22:00", "06:00", 1), "")


@pytest.mark.parametrize("seed", seeds(range(10), quick=2))
@pytest.mark.parametrize("kind", ["csv", *WORKBOOKS])
def test_each_hour_of_a_random_plan(load, kind, seed):
    rng, monday = random.Random(seed), datetime(2027, 3, 15)
    rows, hours_out = [[*APART.split(","), "Recurrence", "Status"]], {"T1": set(), "T2": set()}
    for name in ("T1", "T2", "T1", "T2"):
        first = rng.randrange(9)
        last = first + rng.randint(3, 8)
        start, end = rng.sample(range(24), 2)
        recurrence, status = rng.choice(["", "", "Daily", "Weekdays"]), rng.choice(["Approved"] * 4 + ["Cancelled"])
        times = [time(start), time(end)] if recurrence or rng.random() < 0.5 else [None, None]
        dates = [date(2027, 3, 15) + timedelta(day) for day in (first, last)]
        rows.append([name, *dates, *times, recurrence, status])
        if status == "Cancelled":
            continue
        if recurrence:
            days = [day for day in range(first, last + 1) if recurrence == "Daily" or day % 7 < 5]
            hours_out[name] |= {24 * day + start + hour for day in days for hour in range((end - start) % 24)}
        else:
            hours_out[name] |= set(
                range(24 * first + start, 24 * last + end) if times[0] else range(24 * first, 24 * last + 24)
            )
    model = load(PAIR)
    works = faultwise.read_works(model, "plan", content=WORKBOOKS.get(kind, delimited)(rows)).works
    for name, hours in hours_out.items():
        spans = [(work.start, work.end) for work in works if work.equipment == (name,)]
        assert hours == {
            hour for hour in range(500) for start, end in spans if start <= monday + timedelta(hours=hour) < end
        }
    assert faultwise.schedule(model, works).goals["dark"].hours_over_limit == len(hours_out["T1"] & hours_out["T2"])


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_date_cells_with_and_without_a_time(read, kind):
    rows = [
        ["Equipment", "Start", "End"],
        ["T1", date(2027, 3, 15), date(2027, 3, 17)],
        ["T1", datetime(2027, 3, 18, 16), datetime(2027, 3, 19)],
        ["T1", datetime(2027, 3, 20), datetime(2027, 3, 21)],
    ]
    outages, warnings = read(WORKBOOKS[kind](rows))
    assert outages == ["15 00:00 - 18 00:00", "18 16:00 - 19 00:00", "20 00:00 - 22 00:00"]
    assert "leaves that day out" in warnings and "include its last day" in warnings


def test_an_ods_time_cell_may_hold_a_whole_date(read):
    start, end = (datetime(2027, 3, day, 8, 30) - datetime(1899, 12, 30) for day in (15, 16))
    assert read(WORKBOOKS["ods"]([["Equipment", "Start", "End"], ["T1", start, end]])) == (["15 08:30 - 16 08:30"], "")
    apart = [APART.split(","), ["T1", date(2027, 3, 15), date(2027, 3, 16), start, datetime(1899, 12, 30, 9)]]
    assert read(WORKBOOKS["ods"](apart)) == (["15 08:30 - 16 09:00"], "")


DAILY = f"{APART},Recurrence\nT1,2027-03-15,2027-03-19,08:00,16:00,Daily\n"


def test_a_conflict_and_its_move_are_of_one_day(load, write):
    plan = faultwise.schedule(load(PAIR), write(f"{DAILY}T2,2027-03-16,2027-03-16,06:00,09:00,", "plan.csv"))
    (conflict,) = plan.conflicts
    assert (conflict.hours, conflict.move.text) == (1, "Start “T1, day 2” 1 hour later, at 2027-03-16 09:00.")


def test_a_day_of_a_daily_work_is_not_moved_onto_another(load, write):
    """T2 has begun. When it ends, day 3 is near, so day 2 must wait until that is over."""
    table = write(f"{DAILY}T2,2027-03-15,2027-03-17,17:00,04:00,", "plan.csv")
    (conflict,) = faultwise.schedule(load(PAIR), table, not_before=datetime(2027, 3, 15, 18)).conflicts
    assert conflict.move.start == "2027-03-17T16:00:00"


def test_a_permit_fits_between_the_days_of_a_daily_work(load, write):
    permit = faultwise.permit(load(PAIR), "T2", works=write(DAILY, "plan.csv"), start=datetime(2027, 3, 16, 17))
    assert permit.hours == 15
