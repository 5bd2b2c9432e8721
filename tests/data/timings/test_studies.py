"""One series of readings, in the forms in which time studies are kept."""

import re
import shlex
from itertools import accumulate

import pandas as pd
import pytest
from helpers import written
from pytest import approx

from flowbatch.data import InputError
from flowbatch.data.errors import noting_warnings
from flowbatch.data.timings import read_timings
from flowbatch.scripts.flags import parse_columns

pytestmark = pytest.mark.filterwarnings("ignore::flowbatch.data.InputWarning")

TIMES = (110, 98, 89, 79, 80, 76, 71, 72)
PARTS = tuple(range(1, 9))
ENDS = list(accumulate(TIMES))
ACROSS = ",".join(map(str, TIMES))


def study(header, row, backward=False, first_hour=7):
    """A table with a row for each part, filled in from these names."""

    def clock(seconds):
        seconds = round(seconds + first_hour * 3600) % 86400
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"

    def watch(seconds):
        return f"{seconds // 60:02}:{seconds % 60:02}"

    rows = [
        row.format(
            n=n, t=t, lap=watch(t), total=watch(end), start=clock(end - t), end=clock(end),
            lot=10 * t, made=10 * n,
        )
        for n, t, end in zip(PARTS, TIMES, ENDS, strict=True)
    ]  # fmt: skip
    return "\n".join([header, *(rows[::-1] if backward else rows)]) + "\n"


def numbered(pattern):
    return ",".join(pattern.format(n) for n in PARTS)


def read(source, message=None, **keywords):
    """The timings, which must bring this warning, or else none."""
    with noting_warnings() as warned:
        path = written("t.csv", source) if isinstance(source, str) else source
        timings = read_timings(path, **keywords)
    assert re.search(message, " ".join(warned)) if message else not warned, warned
    return timings


PLAIN = study("part,time (s)", "{n},{t}")
FORMS = {
    "Lap,Time": (study("Lap,Time (s)", "{n},{t}"), None),
    "an unknown first column": (study("Observed,Time (s)", "{n},{t}"), "'Observed' is left out"),
    "one column, decimal commas": (study("Lap time, s", "{t},0"), None),
    "a clock beside it": (study("Time,Cycle time (s)", "{end},{t}"), "'Time' .* times of day"),
    "dates beside it": (study("time,Duration (s)", "2027-03-01 {end},{t}"), "times of day"),
    "a clock, newest first": (study("Time,Piece,C/T (s)", "{end},{n},{t}", True), "times of day"),
    "a watch that runs on": (study("Lap,Time,Split", "{n},{total}.0,{lap}.0", True), "'Time'"),
    "running totals": (study("Cumulative time (mm:ss)", "{total}"), None),
    "stamps": (study("Start,End", "{start},{end}"), None),
    "stamps, newest first": (study("Start,Stop", "{start},{end}", True), None),
    "stamps over midnight": (study("From,To", "{start},{end}", first_hour=23.9), "next day"),
    "US stamps": (study("Start time,End time", "3/15/2027 {start} AM,3/15/2027 {end} AM"), None),
    "stamps with a zone": (study("start,end", "2027-03-01T{start}Z,2027-03-01T{end}Z"), None),
    "stamps on a doubtful date": (
        study("Start,End", "01.03.2027 {start},01.03.2027 {end}"),
        "only the times of day are read.*could be swapped",
    ),
    "stamps beside durations": (study("Start,End,Seconds", "{start},{end},{t}"), "'Start' is left"),
    "timedelta text": (study(",time", "{n},0 days 00:{lap}"), "column A is left out"),
    "an order's size beside it": (study("Part no,Qty,time (s)", "{n},50,{t}"), "'Qty' is left"),
    "a note among them": (PLAIN.replace("\n3,", "\nEnd\n#,Duration\n3,"), "'End'"),
    "cycles": (f"Operation,{numbered('Cycle {} (s)')}\nSaw,{ACROSS}", None),
    "bare cycles": (f",Seconds\nName,{numbered('{}')},Mean\nSaw,{ACROSS},84", "'Seconds'.*'Mean'"),
    "cycles and their mean": (
        f"Process,{numbered('Obs {} (s)')},Average time\nSaw,{ACROSS},84",
        "'Average time' is left out",
    ),
    "cycles of elements": (
        f"Element,{numbered('T{} (s)')}\nload,{','.join(str(t - 9) for t in TIMES)}\n"
        f"cut{',9' * 8}\nTotal,{ACROSS}",
        "a total",
    ),
    "elements": (study("Cycle,Element,time (s)", "{n},load,{t}\n,cut,0.0001"), None),
    "across": (f"Cycle,{numbered('{}')}\nTime (s),{ACROSS}", None),
    "summaries": (PLAIN + "Total,675\nMin,71\nRating,95%\nTakt,60", "'Total, 675'.*'Takt, 60'"),
    "a mean with no label": (PLAIN + ",84.4", "row 10 .* a total"),
    "summaries under names": (
        study("Station,time (s)", "Saw,{t}") + "Average,84.4\nNormal time (s),80",
        "row 10 .* a total.*Normal time",
    ),
    "mm.ss": (study("Time (mm.ss)", "{lap}").replace(":", "."), None),
    "ditto marks": (
        study("Station,Item,time (s)", "〃,〃,{t}").replace("〃,〃", "Saw,coat", 1),
        "machine: a ditto mark.*item: a ditto mark",
    ),
    "a head of details": ("Operator,Ann,Date,2027-03-01\nStart,08:00,End,09:00\n" + PLAIN, "Ann"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_same_readings(form):
    timings = read(*FORMS[form])
    (readings,) = timings.operators
    assert (timings.unit, readings.parts, readings.breaks) == ("s", PARTS, {})
    assert readings.times == approx(TIMES, abs=0.001)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        (study("Time,Observed", "{end},{t}"), 1),
        (study("Observed,Rated", "{t},{lot}"), 0),
        (study("Observed time,Cycle time", "{t},{lot}"), 0),
        (study("Lap,Time", "{n},{lap}"), 0),
        (study("part,time (mm:ss)", "{n},{lap}:00"), 0),
        (study("Qty,Cycle time", "10,{t}"), 0),
        (study("Qty,Average time", "10,{lot}"), 1),
        (study("Trial,Qty,Time", "{n},10,{lot}"), 0),
        (study("Trial,Qty,Time", "{n},500,{t}"), 1),
        (study("Cycle,Step,time", "{n},load,{t}\n{n},cut,0.0001"), 0),
    ],
    ids=lambda value: str(value)[:22],
)
def test_two_readings_are_refused_with_a_flag_for_the_right_one(text, number):
    path = written("t.csv", text)
    with pytest.raises(InputError) as refusal:
        read_timings(path)
    flag = re.findall(r'--column (\S+="[^"]*"|"[^"]*"="[^"]*")', str(refusal.value))[number]
    timings = read_timings(path, column=parse_columns(shlex.split(flag)))
    assert timings.operators[0].times == approx(TIMES, abs=0.001)


def test_times_of_day_alone_are_read_as_ends_only_when_asked():
    text = study("Time", "{end}")
    with pytest.raises(InputError, match='--column end="Time"'):
        read(text)
    (readings,) = read(text, "row 2: has no time", column={"end": "Time"}).operators
    assert (readings.parts, readings.times) == (PARTS[1:], TIMES[1:])


def test_running_totals_are_warned_of_with_the_other_reading():
    text = study("Lap,Time (mm:ss)", "{n},{total}")
    assert read(text, "running totals, give --column running_total=").operators[0].times[-1] == 675
    assert read(text, column={"running_total": "B"}).operators[0].times == TIMES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (study("Completed Qty,Time (s)", "10,{lot}"), None),
        (study("Pieces,Time per piece (s)", "10,{t}"), None),
        (study("Cumulative parts,Qty,Time (s)", "{made},10,{lot}"), "by the end of each lot"),
    ],
    ids=["the lot's time", "a part's time", "a running count"],
)
def test_a_lot_has_its_first_part_and_its_mean_time(text, message):
    (lots,) = read(text, message).operators
    assert (lots.parts, lots.times, lots.made) == (tuple(range(1, 80, 10)), TIMES, 80)


def test_a_column_that_may_count_lots_is_named_with_its_flag():
    read(study("Good pcs,Time (s)", "10,{lot}"), 'for lots, give --column quantity="Good pcs"')


@pytest.mark.parametrize(
    "source",
    [
        "time\n9\n-\n7\n",
        "time\n9\nmissed\n7\n",
        "Station,time\nSaw,9\nSaw,\nSaw,7\n",
        "No,time\n1,9\n2,\n3,7\n",
        "Operation,Obs 1,Obs 2,Obs 3,Obs 4\nSaw,9,,7,\n",
        pd.DataFrame({"time": pd.to_timedelta([9, None, 7], unit="s")}),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_a_skipped_reading_is_still_a_part(source):
    (readings,) = read(source, "made but not timed").operators
    assert (readings.parts, readings.times, readings.made) == ((1, 3), (9, 7), 3)


def test_a_cycle_that_lacks_an_element_is_not_timed():
    text = "Element,time\n" + "load,2\ncut,5\n" * 2 + "load,2\ncut,x\nload,1\ncut,5\n"
    (readings,) = read(text, "row 6: has no time").operators
    assert (readings.parts, readings.times) == ((1, 2, 4), (7, 7, 6))


def test_a_gap_between_stamps_is_a_break_if_it_is_longer_than_a_part():
    text = "Date,Start,End\n2027-03-05,13:50,13:55\n,13:56,14:00\n2027-03-08,06:00,06:06\n"
    (readings,) = read(text).operators
    assert (readings.times, readings.breaks) == ((300, 240, 360), {3: 64 * 3600})


def test_operators_at_one_station_are_fitted_apart():
    text = "Station,Operator,time\nSaw,Ann,9\nSaw,Bo,5\nsaw.,Ann,8\nDrill,Ann,3\n"
    found = {readings.name: readings.times for readings in read(text).operators}
    assert found == {"Saw (Ann)": (9, 8), "Saw (Bo)": (5,), "Drill": (3,)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Start,End\n07:00,07:05\n12:58,1:03\n", "row 3: the end 1:03 is not after the start"),
        ("Start,End\n00:00,01:50\n", "could be hours or minutes"),
        ("Start,End\n700,705\n", "row 2: start: must be a time of day"),
        ("Start,End\n2027-03-01,2027-03-02\n", "row 2: start: has a date, but no time of day"),
        ("Part,Hours,Minutes\n1,1,30\n2,0,58\n", "two parts of one time"),
        ("Part,Time (min),Sec\n1,2,30\n2,1,58\n", "two parts of one time"),
        ("Part,Minutes,Seconds\n1,2,30\n2,1,58\n", "two parts of one time"),
        ("Time per lot\n50\n", "does not say for how many parts"),
        ("Qty,time\n10,50\n,40\n", "row 3: quantity: is missing"),
        ("Qty,time\n0,50\n", "row 2: quantity: must be over 0"),
        (
            "Cycle,Element,time\n1,cut,5\n1,load,5\n1,cut,4\n",
            "row 4: element: .* twice",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_a_refusal_names_the_cause(text, message):
    with pytest.raises(InputError, match=f"^t.csv: .*{message}"):
        read(text)


@pytest.mark.parametrize("start", ["", "In,"])
def test_stamps_under_unknown_headings_are_offered_as_stamps(start):
    rows = [f"08:0{n}:00," * bool(start) + f"08:0{n}:50" for n in range(6)]
    path = written(
        "table.csv",
        "\n".join([f"Part,{start}Out", *(f"{n},{r}" for n, r in enumerate(rows, 1))]),
    )
    with pytest.raises(InputError) as refusal:
        read_timings(path)
    flags = shlex.split(re.search(r"times of day, give (.*?)\. ", str(refusal.value))[1])
    (readings,) = read_timings(path, column=parse_columns(flags[1::2])).operators
    assert set(readings.times) == {50 if start else 60}


@pytest.mark.parametrize(
    ("header", "cell", "is_doubted"),
    [("Cumulative time (s)", "{}0", True), ("End", "08:{}0:00", True), ("Time (s)", "{}", False)],
)
def test_differences_over_skipped_part_numbers_get_a_warning(header, cell, is_doubted):
    rows = "".join(f"{2**n},{cell.format(n + 1)}\n" for n in range(4))
    with noting_warnings() as warned:
        read_timings(written("table.csv", f"Part,{header}\n{rows}"))
    assert any("row 4 and 1 more: part: skips numbers" in each for each in warned) == is_doubted


@pytest.mark.parametrize("headings", ["Station,time (s),note", "Station,Cycle 1,Cycle 2,note"])
def test_a_stray_quote_does_not_swallow_readings(headings, tmp_path):
    readings = ",".join(["50"] * (headings.count(",") - 1))
    path = tmp_path / "timings.csv"
    path.write_text(f'{headings}\nSaw,{readings},"slow\nSaw,{readings},x\n')
    with pytest.raises(InputError, match='row 2: a lone " hides rows'):
        read_timings(path)
