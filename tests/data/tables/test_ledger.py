"""Whatever is done to a clean file, no cell of it is passed over in silence.

The readers are held as a black box. A cell is accounted for if a message names it, or if it
matters: if another value in it gives another outcome.
"""

import csv
import io
import random
import re
import warnings
from dataclasses import dataclass

import pytest
from helpers import written
from openpyxl.utils import get_column_letter, range_boundaries

from flowbatch.data import InputError, load_instance
from flowbatch.data.timings import read_timings

SEEDS = 60
SHOP = """formulation,physical
parts,40
time_unit,min
start_date,2027-03-01
due_date,2027-03-08 08:00
shifts,06:00-14:00
workdays,mon-fri

Station,Changeover (min),Cycle time (s),Learning curve
Saw,10,180,90%
Drill,12,250,85%
Pack,7,40,95%"""
TRANSPOSED = """parts,40
due_date,900

name,Saw,Drill,Pack
setup,10,12,7
unit_time,3,4.5,1"""
BOOK = """name,item,setup,unit_time,Operators
Saw,,10,3,1
Drill,peg,12,4,1
Drill,rod,11,5,1

Order,Item,Qty,Due,release_date
A,peg,40,900,5
B,rod,25,1200,300"""
TIMINGS = "machine,part,time (s),break_before\n" + "\n".join(
    f"Saw,{part},{time},{pause}"
    for part, time, pause in [(1, 110, ""), (2, 98, ""), (3, 89, 600), (5, 79, ""), (6, 80, "")]
)
CYCLES = "Operation,Cycle 1,Cycle 2,Cycle 3,Cycle 4\nSaw,110,98,89,79\nDrill,61,50,47,44"
STAMPS = "Start,End,Qty\n07:00:00,07:11:50,4\n07:12:00,07:23:28,5\n09:00:00,09:09:10,4"
WORDS = [
    *("Lunch", "Overtime", "Weekly off", "Friday", "Sat, Sun", "holidays", "From", "To", "closed"),
    *("Remarks", "Owner", "Qty", "Total", "Scrap", "max_batch", "Experience", "Unit", "Time"),
    *("Line 4", "see list", "in hours", "min", "-", "x", "Rüsten", "Date", "Lathe"),
]
VALUES = ["17", "2.5", "35%", "45 min", "0:01:30", "10:00-10:30", "13:00", "2027-03-03"]
STRANGE = ["old", "target", "sewing", "worst case", "lt. Plan", "Ann", "v2", "for two", "gross"]


@dataclass(frozen=True)
class Outcome:
    result: object  # None for a refusal
    messages: tuple[str, ...]


def timings_of(path):
    timings = read_timings(path)
    return timings.unit, timings.operators


FILES = {
    "shop": (SHOP, load_instance),
    "transposed": (TRANSPOSED, load_instance),
    "book": (BOOK, load_instance),
    "timings": (TIMINGS, timings_of),
    "cycles": (CYCLES, timings_of),
    "stamps": (STAMPS, timings_of),
}


def grid_of(text):
    rows = list(csv.reader(text.splitlines()))
    width = max(map(len, rows))
    return [row + [""] * (width - len(row)) for row in rows]


def outcome(grid, read):
    text = io.StringIO()
    csv.writer(text).writerows(grid)
    path = written("file.csv", text.getvalue())
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            result = read(path)
        except InputError as error:
            return Outcome(None, (str(error),))
    return Outcome(result, tuple(str(warning.message) for warning in caught))


def disturbed(grid, draw):
    """`grid` with a row, a column or a cell added or changed, in one to three places."""
    grid = [list(row) for row in grid]

    def anything():
        return draw.choice(draw.choice([WORDS, VALUES]))

    for _ in range(draw.randint(1, 3)):
        width, change = len(grid[0]), draw.choice(["row", "row", "column", "cell"])
        if change == "row":
            cells = [""] * draw.choice([0, 0, 1]) + [draw.choice(WORDS)]
            cells += [anything() for _ in range(draw.randint(0, 2))]
            grid.insert(draw.randint(0, len(grid)), (cells + [""] * width)[:width])
        elif change == "column":
            place, value = draw.choice([0, width, width, draw.randint(0, width)]), anything()
            top = next(n for n, row in enumerate(grid) if sum(map(bool, row)) > 2)
            cells = [""] * top + [draw.choice([*WORDS, ""])] + [value] * draw.randint(1, 6)
            for row, cell in zip(grid, cells + [""] * len(grid), strict=False):
                row.insert(place, cell)
        else:
            draw.choice(grid)[draw.randrange(width)] = anything()
    return grid


def is_named(grid, row, column, messages):
    """Whether a message has the cell's address, or leaves out its line or its column."""
    for message in messages:
        for area in re.findall(r"\b[A-Z]\d+(?::[A-Z]\d+)?\b", message):
            left, top, right, bottom = range_boundaries(area)
            if left <= column + 1 <= right and top <= row + 1 <= bottom:
                return True
        if "left out" not in message:
            continue
        if re.search(rf"\b(row {row + 1}|column {get_column_letter(column + 1)})\b", message):
            return True
        # A column goes by its heading, which in a transposed table is the first cell of a row.
        headings = [line[column] for line in grid[: row + 1]] + grid[row][: column + 1]
        named = " ".join(re.findall(r"^file.csv: (?:the column )?'(.*?)' is left out", message))
        if any(heading and heading in named for heading in headings):
            return True
    return False


def matters(grid, row, column, read, before):
    changed = [list(line) for line in grid]
    changed[row][column] = "31" if re.fullmatch(r"[\d.]+", grid[row][column]) else "Zzz"
    return outcome(changed, read) != before


@pytest.mark.parametrize("name", FILES)
def test_every_cell_is_applied_or_named(name):
    text, read = FILES[name]
    assert outcome(grid_of(text), read).messages == ()
    opened = 0
    for seed in range(SEEDS):
        draw = random.Random(seed)
        grid = disturbed(grid_of(text), draw)
        found = outcome(grid, read)
        if found.result is None:
            assert found.messages[0].startswith("file.csv: ")
            continue
        opened += 1
        cells = [(r, c) for r, line in enumerate(grid) for c, cell in enumerate(line) if cell]
        new = [(r, c) for r, c in cells if grid[r][c] in WORDS + VALUES]
        for row, column in new + draw.sample(cells, 2):
            named = is_named(grid, row, column, found.messages)
            assert named or matters(grid, row, column, read, found), (seed, row, column, grid)
    assert opened > SEEDS / 5


def numbers_of(result):
    if isinstance(result, tuple):
        return [readings.times for readings in result[1]]
    return [(machine.setup, machine.unit_time) for machine in result.machines]


@pytest.mark.parametrize(
    ("name", "row", "column"),
    [("shop", 8, 1), ("shop", 8, 2), ("transposed", 5, 0), ("timings", 0, 2)],
)
def test_words_that_are_not_understood_are_named_and_change_no_number(name, row, column):
    text, read = FILES[name]
    clean = numbers_of(outcome(grid_of(text), read).result)
    for words in STRANGE:
        grid = grid_of(text)
        heading = grid[row][column]
        inside = heading.replace(")", f", {words})") if ")" in heading else f"{heading} [{words}]"
        for changed in (f"{words} {heading}", f"{heading} {words}", f"{heading} ({words})", inside):
            grid[row][column] = changed
            found = outcome(grid, read)
            assert words.lower().split()[0] in " ".join(found.messages).lower(), changed
            assert found.result is None or numbers_of(found.result) == clean, changed
