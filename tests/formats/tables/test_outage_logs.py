"""Outage logs as utilities keep them. Each of the good ones holds an outage of 2.5 h and one of 45 min."""

from datetime import date, datetime, time, timedelta

import pytest

import faultwise
from faultwise._formats.tables.periods.outage_log import read_outage_log
from oracle import approx
from spreadsheets import WORKBOOKS

LOGS = {
    "ISO": "start,end\n2025-03-01 23:00,2025-03-02 01:30\n2025-04-15T08:00,2025-04-15T08:45",
    "compact": "start,end\n20250301T230000,20250302T013000\n20250415T0800,2025-04-15 08:45:00.000",
    "Ukrainian": "Outages\nПочаток;Кінець;Причина\n"
    "15.04.2025 8:00;15.04.2025 8:45;гроза\n01.03.2025 23:00;02.03.2025 01:30;",
    "American": "Start Time,End Time\n3/1/2025 11:00 PM,3/2/2025 1:30 AM\n4/15/2025 12:00 PM,4/15/2025 12:45 p.m.",
    "date and time apart": "start date,start time,end date,end time\n"
    "1 Mar 2025,23:00,2 Mar 2025,01:30\n15/04/2025,08:00,15/04/2025,08:45",
    "months in words": 'start,end\n"Sat, 01 Mar 2025 23:00:00 GMT",Sun Mar 2 01:30:00 UTC 2025\n'
    "15 квітня 2025 р. 08:00 UTC,15 апреля 2025 г. в 08.45 Z",
    "zones": "start,end\n2025-03-30T01:00+01:00,2025-03-30T04:30+02:00\n2025-04-15T08:00Z,2025-04-15T08:45Z",
    "UTC+2": "start,end\n2025-03-30 01:00 UTC+2,2025-03-30 04:30 (GMT+03:00)\n"
    "2025-10-26 03:30 EEST,2025-10-26 03:15 EET",
    "zones in titles": "Start (UTC),End (UTC+2)\n2025-03-01 10:00,2025-03-01 14:30\n2025-04-15 08:00,2025-04-15 10:45",
    "zones over the dates": "Start date (UTC),Start time,End date (UTC +2),End time\n"
    "2025-03-01,10:00,2025-03-01,14:30\n2025-04-15,08:00,2025-04-15,10:45",
    "spaced zones": "Start (UTC +2),End (UTC +3)\n2025-03-01 10:00,2025-03-01 13:30\n2025-04-15 08:00,2025-04-15 09:45",
    "overlapping numbers": "from (min);to (min)\n60;180\n120;210\n1 000,5;1 045,5",
    "one date": "Дата;Время отключения;Время включения\n01.03.2025;23.00;01.30\n15.04.2025;8-00;8-45",
    "from and to": "Дата;з;до\n01.03.25;23.00.00;01.30.00\n15.04.25;0800;0845",
    "an end with no date": "start,end\n2025-03-01 23:00,01:30\n2025-04-15 08:00,08:45",
    "24:00": "start;end\n01.03.2025 21:30;01.03.2025 24:00\n14.04.2025 24:00;15.04.2025 00:45",
    "a duration": "Start,Duration (min)\n2025-03-01 23:00,150\n2025-04-15 08:00,45",
    "a duration in words": "Дата;Час;Тривалість\n01.03.2025;23:00;2 год 30 хв\n15.04.2025;08:00;0:45",
    "only days": "Date,Outage time (h)\n2025-03-01,2.5\n2025-03-01,0.75",
    "a duration as well": "Start,End,Time to restore\n2025-03-01 23:00,2025-03-02 01:30,2:30\n"
    "2025-04-15 08:00,2025-04-15 08:45,0:45",
    "restoration": "Date Event Began,Time Event Began,Date of Restoration,Time of Restoration\n"
    "3/1/2025,11:00 PM,3/2/2025,1:30 AM\n4/15/2025,8 AM,4/15/2025,8:45 AM",
    "titles in two rows": "№;Начало;;Окончание;\n;дата;время;дата;время\n1;2;3;4;5\n"
    "1;01.03.2025;23:00;02.03.2025;01:30\n2;15.04.2025;08:00;15.04.2025;08:45\n3;;;;",
    "a pattern in the title": "Start (mm/dd/yyyy hh:mm),End (mm/dd/yyyy hh:mm)\n"
    "03/01/2025 23:00,03/02/2025 01:30\n04/05/2025 08:00,04/05/2025 08:45",
    "Total as a word": "extent,start,end\n"
    "Total,2025-03-01 23:00,2025-03-02 01:30\nTotal,2025-04-15 08:00,2025-04-15 08:45",
}
TWO = "2025-03-01 23:00,2025-03-02 01:30{}\n2025-04-15 08:00,2025-04-15 08:45{}".format


@pytest.fixture
def log(write):
    return lambda content, **layout: read_outage_log(write(content, "log.csv"), 8760, faultwise.TableLayout(**layout))


@pytest.mark.parametrize("text", LOGS.values(), ids=LOGS)
def test_layouts(log, text):
    outages = log(text)
    assert (sorted(outages.lengths), outages.warnings) == (approx([0.75, 2.5]), ())


@pytest.mark.parametrize("workbook", WORKBOOKS.values(), ids=WORKBOOKS)
def test_workbooks(log, workbook):
    rows = [["Date", "Start", "End"], [date(2025, 3, 1), time(23), time(1, 30)], [None, time(0), time(0, 45)]]
    assert log(workbook(rows, [(1, 2, 0, 0)])).lengths == approx([0.75, 2.5])
    rows = [["Start", "Duration"], [datetime(2025, 3, 1), timedelta(hours=26.5)]]
    assert log(
        workbook(rows, Before=[["start", "end"], ["2024-12-30 10:00", datetime(2024, 12, 31)]]),
        sheets=["Before", "Data"],
    ) == (
        approx([14, 26.5]),
        2,
        (),
    )


@pytest.mark.parametrize(
    ("pattern", "cell", "hours"),
    [
        ("mm:ss", "1:30", 90 / 3600),
        ("min:sec", "75:00", 1.25),
        ("хв:с", "6:00", 0.1),
        ("dd:hh:mm", "1:02:30", 26.5),
        ("days:hours", "1:12", 36),
        ("hh:mm", "1:30", 1.5),
        ("h", "1h30", 1.5),
    ],
)
def test_a_duration_follows_the_pattern_in_its_title(log, pattern, cell, hours):
    text = f"Start,Duration ({pattern})\n2025-03-01 10:00,{cell}"
    assert log(text) == log(text, columns={"duration": "B"}) == (approx([hours]), 1, ())


@pytest.mark.parametrize(("cell", "words"), [("1:30", "does not fit"), ("90", "not understood")])
def test_a_duration_that_breaks_the_pattern_is_refused(log, cell, words):
    with pytest.raises(faultwise.ModelError, match=words):
        log(f"Start,Duration (dd:hh:mm)\n2025-03-01 10:00,{cell}")


@pytest.mark.parametrize("workbook", WORKBOOKS.values(), ids=WORKBOOKS)
def test_a_stored_time_needs_no_pattern(log, workbook):
    rows = [["Start", "Duration (dd:hh:mm)"], [datetime(2025, 3, 1), timedelta(hours=26.5)]]
    assert log(workbook(rows)).lengths == approx([26.5])


def test_a_duration_beside_two_dates_must_fit_them(log):
    assert log("Start,End,Duration (h)\n2025-01-01,2025-01-02,2") == ([2], 1, ())
    outages = log("Start,End,Duration (h)\n2025-01-01,2025-01-09,2")
    assert (outages.lengths, "give 192 h, which is used, not 2" in outages.warnings[-1].message) == ([192], True)


def test_a_duration_tells_how_many_midnights_have_passed(log):
    assert log("Date,From,To,Duration (h)\n2025-03-01,10:00,12:00,50").lengths == approx([50])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("start,end,estimated end\n" + TWO(",2025-03-02 05:00", ","), "the column estimated end holds figures"),
        ("Start,End,From bus,To bus\n" + TWO(",1,2", ",3,4"), "the columns `From bus` and `To bus` hold figures"),
        ("Start,End,Restoration time\n" + TWO(",2:30", ",0:45"), "the column Restoration time"),
        ("start,end,duration (h)\n" + TWO(",2.5", ",8"), "give 0.75 h, which is used, not 8"),
        ("start,end\n" + TWO("\nApril 2025", "\nTotal,3.25"), "the rows 3 (April 2025) and 5 (Total) are skipped"),
        ("start,planned end\n" + TWO("", ""), "the column planned end is taken as end"),
        ("start,duration\n1,2.5\n9,0.75", "is read in hours, since it has no unit"),
        ("start,end\n2025-03-01 21:30,2025-03-02\n2025-04-15,2025-04-15 00:45", "taken as 00:00"),
        ("start,end,time zone\n" + TWO(",Europe/Kyiv", ",Europe/Kyiv"), "Europe/Kyiv is not a zone such as"),
        ("start (CET),end (UTC)\n2025-03-01 10:00,2025-03-01 11:30\n2025-03-02 10:00,2025-03-02 09:45", "as start"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_left_out_or_assumed_is_named(log, text, words):
    outages = log(text)
    assert (outages.lengths, words in outages.warnings[0].message) == (approx([2.5, 0.75]), True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("start,end\n5,3", r"log.csv:2: cell B2 \(end\): it ends \(3\) before it starts"),
        ("start,end\n01/02/2025 10:00,01/02/2025 11:00", "day or the month first"),
        ("start,end\n25-01-15 23:00,25-01-16 01:00", "or the year"),
        ("start,end\n10:00,11:00", "not a whole date"),
        ("start,end\n2025-01-02 10:00,2025-01-02 11:00Z", "time zone"),
        ("start,end\n2025-01-02 10:00 XYZ,2025-01-02 11:00 XYZ", "cell A2"),
        ("start,end\n2025-01-02 10:00,", "has not ended"),
        ("start,end\n2025-01-02 10:00,2025-01-02 24:30", "cell B2"),
        ("start,end\n2025-02-30 10:00,2025-03-02 11:00", "cell A2.*not a date"),
        ("start,end\n45306.4,45306.6", "format dates as dates"),
        ("start,end\n1,2\nabout 5,6\n7,8", "cell A3"),
        ("start,end,cause,place\n1,2,,\n,,storm,north", "cell A3.*empty"),
        ("start date,start time,end date,end time\n2025-01-15,,2025-01-15,14:00", "cell B2.*empty"),
        ("start date,start time,end date,end time\n2025-01-15,10:00,,14:00", "cell C2.*empty"),
        ("date,start,end\n2025-01-15,10:00,11:00\n,12:00,13:00", "cell A3.*empty"),
        ("date,start,end\n2025-01-15,10:75,11:00", "cell B2"),
        ("date,start,end\n2025-01-15,10,14", "cell B2"),
        ("start,end\n2025-01-15,2025-01-15", "no time of day"),
        ("start,Uhrzeit,end,bis\n2025-01-15,23:00,2025-01-16,01:00", "if column B has"),
        ("start,Restoration time\n2025-01-15 01:00,4:30", "a time of day or a length"),
        ("start,Duration (Std)\n2025-01-15 01:00,4", "unit is not understood"),
        ("date,time,duration (h)\n2025-01-15,10:30-11:30,1", "two times or a time with its zone"),
        ("start date,start time,end date,end time\n2025-01-15,10:00,5:00,14:00", "cell C2.*not a whole date"),
        ("start,end,unit\n1,2,days", "whose unit days is"),
        ("start,end,finish\n1,2,3", "columns B and C both give end"),
        ("Beginn,Ende\n1,2", "no column for start.*`Beginn` and `Ende`.*--column"),
    ],
    ids=lambda value: value[-24:],
)
def test_bad_logs(log, text, words):
    with pytest.raises(faultwise.ModelError, match=words):
        log(text)


def test_adequacy_says_what_it_read_and_takes_a_layout(cli, write):
    path = write("Beginn;Dauer;Kunden\n01/02/2025 10:00;90;7\n01/02/2025 11:00;60;3\n02/01/2025 10:00;30;1", "log.csv")
    write("name,mtbf,mttr,kV\na,5000,2,10", "e.csv")
    command = ("adequacy", write("equipment: e.csv\ngoals: [a]"), "--log", path, "--hours", "1 year", "--runs", 1000)
    command += ("--column", "start=Beginn", "--column", "duration=B", "--unit", "duration=min", "--dates", "day-first")
    run = cli(*command, "--json")
    assert (run.json["rows_read"], run.json["outage_hours"], run.json["outages"]["observed"]) == (3, approx(2.5), 2)
    assert [warning["message"].split()[2] for warning in run.json["warnings"]] == ["kV", "Kunden"]
    assert (run.err.count("kV"), run.err.count("Kunden")) == (1, 1)
    run = cli(*command, "--ignore-column", "Kunden")
    assert ("Read 2 outages (3 rows, some of which overlap), 2.5 h in all" in run.out, "Kunden" in run.err) == (
        True,
        False,
    )
