"""What a planner is handed: clock times, station lists, warnings, and the tie rule."""

import html
import re
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyomo.environ as pyo
import pytest
from helpers import CASES, saved, small_shop, with_machines, written
from pytest import approx

from flowbatch.data import Instance, Machine, load_instance
from flowbatch.reports import gantt_chart, write_report
from flowbatch.reports.wording import plan_facts
from flowbatch.reports.wording.effects import machine_times
from flowbatch.solvers import check_result, evaluate, solve, solving
from flowbatch.solvers.settings import Deadline
from flowbatch.solvers.single import ties

GARMENT = CASES / "floor" / "garment.toml"
MINUTE = timedelta(minutes=1)


@pytest.fixture(scope="module")
def garment():
    """A third of the order, due soon after the holiday, so that it spans that and a break."""
    shop = load_instance(GARMENT, parts=300, due_date="2027-03-04 08:00", whole_parts=False)
    return solve(shop, batches=14)


def on_the_clock(working_time):
    """By a count of the garment shop's open minutes."""
    day = [minute for minute in range(6 * 60, 14 * 60 + 30) if not 600 <= minute < 630]
    minutes = [datetime(2027, 3, date) + minute * MINUTE for date in (1, 2, 4) for minute in day]
    whole, rest = divmod(working_time, 1)
    return minutes[int(whole)] + rest * MINUTE


def words_of(page):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", page)).split())


def test_clock_times_in_the_files_against_a_count_by_the_minute(garment):
    write_report(garment, "plan.csv")
    write_report(garment, "plan.xlsx")
    text = pd.read_csv("plan.csv")
    assert text.end_at.iloc[-1] == "2027-03-04T08:00:00"
    assert {moment[:10] for moment in text.start_at} == {"2027-03-02", "2027-03-04"}
    sheets = pd.read_excel("plan.xlsx", sheet_name=None)
    for name, heading, times in (
        ("setup_at", "Set-up", text.start - text.setup),
        ("start_at", "Start", text.start),
        ("end_at", "End", text.end),
    ):
        counted = pd.Series(map(on_the_clock, times))
        assert (pd.to_datetime(text[name]) - counted).abs().max() < timedelta(seconds=0.6)
        assert list(sheets["schedule"][name]) == list(pd.to_datetime(text[name]))
        assert list(sheets["3 Sew sleeves"][heading]) == list(sheets["schedule"][name][2::4])


def test_each_report_opens_with_what_a_planner_asks(cli, garment):
    start = on_the_clock(garment.schedule.start[0, -1] - 5)
    hours, minutes = divmod(round(garment.flow_time / 300), 60)
    garment.save("plan.json")
    printed = cli("report", "plan.json", "--out", "plan.html", "--out", "plan.xlsx").words
    page = words_of(Path("plan.html").read_text(encoding="utf-8").partition("<body>")[2])
    sheet = " ".join(f"{a} {b}" for a, b in openpyxl.load_workbook("plan.xlsx").active.values)
    for text in (printed, page, sheet):
        assert f"14 batches, starting Tue 2 Mar 2027, {start:%H:%M}" in text[:60]
        assert f"In the shop {hours} h {minutes} min of working time" in text[:300]
        assert "do not count toward forgetting. If operators forget in them" in text
    assert re.findall(r"Station (\d): (\w+)", page) == [
        ("1", "Cut"), ("2", "Sew"), ("3", "Sew"), ("4", "Pack"),
    ]  # fmt: skip
    assert re.search(f" Tue 2 Mar 1 [.0-9]+ {start:%H:%M} {start + 5 * MINUTE:%H:%M} ", page)
    assert "Sew collar 2 3 0.6 0.322 80% 5,000" in page


def test_bars_pause_while_the_shop_is_closed(garment):
    (axes,) = gantt_chart(garment).axes
    spans = [[path.get_extents().intervalx for path in c.get_paths()] for c in axes.collections]
    bands, bars = spans[-1], spans[1:8:2]
    assert len(bands) == 2  # a break, and the holiday with its nights
    for lane, durations in zip(bars, garment.schedule.duration, strict=True):
        assert np.diff(lane).sum() == approx(durations.sum())
        assert all(min(b, d) - max(a, c) < 1e-6 for a, b in lane for c, d in bands)
    assert "06:00\nThu 4 Mar" in [label.get_text() for label in axes.get_xticklabels()]


def test_the_earliest_date_found_can_be_given_back(cli):
    flags = [GARMENT, "--parts", 75, "--batches", 3, "--start-date", "2027-03-02 14:00"]
    late = cli("solve", *flags, "--due-date", "20 min")
    date = datetime.fromisoformat(re.search("--due-date '(.*?)'", late.words)[1])
    assert (late.code, date.day) == (1, 4)
    assert cli("solve", *flags, "--due-date", date).code == 0
    assert cli("solve", *flags, "--due-date", date - MINUTE).code == 1


def test_the_effects_of_one_batch_are_their_integrals():
    machine = Machine(setup=1, unit_time=2, learning=0.5)
    shop = Instance(
        formulation="physical", parts=8, due_date=99, deterioration=0.1, machines=[machine]
    )
    result = solve(shop, batches=1)
    # ∫₀⁸ 2/√(1 + x) dx = 8, and ∫₀⁸ 0.2·x/√(1 + x) dx = 8/3.
    assert machine_times(result.schedule) == approx([16, 8, 8, 8 + 8 / 3])
    assert dict(plan_facts(result))["Effects"].endswith(
        "saves 8 (50.0%), then forgetting adds nothing, then deterioration adds 2.667 (33.3%)"
    )


def test_a_missing_formulation_heads_every_report_and_follows_a_long_table(cli):
    source = written("shop.csv", "name,setup,unit_time,colour\nA,5,2,red\n")
    flags = ["--parts", 20, "--due-date", 900, "--batches", 15, "--out=p.html", "--out=p.xlsx"]
    out = cli("solve", source, *flags).out
    assert out.index("Warning: NO FORMULATION") < out.index("No.")
    assert "NO FORMULATION" in out.splitlines()[-1]
    page = Path("p.html").read_text(encoding="utf-8").partition("<svg")[0]
    sheet = str(list(openpyxl.load_workbook("p.xlsx").active.values))
    assert all(word in text for word in ("NO FORMULATION", "colour") for text in (page, sheet))
    assert cli("solve", source, *flags[:6], "--json").err.count("colour") == 1


def test_a_warning_reaches_one_terminal_once(monkeypatch):
    from flowbatch.scripts import command

    with Path("terminal").open("w") as terminal, Path("file").open("w") as file:
        monkeypatch.setattr("sys.stderr", terminal)
        command.warn_once("said")
        for stdout, wanted in ((terminal, ("new",)), (file, ("said", "new"))):
            monkeypatch.setattr("sys.stdout", stdout)
            assert command.unseen(["said", "new"]) == wanted
        monkeypatch.undo()


def test_station_sheets_have_names_that_excel_takes():
    names = ["a/b:c*[x]?\\'", "😀" * 40, "😀" * 40]
    write_report(solve(with_machines(small_shop(), name=names), batches=2), "plan.xlsx")
    titles = openpyxl.load_workbook("plan.xlsx").sheetnames[4:]
    assert titles == ["1 a b c  x", "2 " + "😀" * 14, "3 " + "😀" * 14]


@pytest.mark.parametrize(
    ("sizes", "wanted"),
    [
        ("3x4", [4, 4, 4]),
        ("2 × 5, 1x2", [2, 5, 5]),
        ("2x5", "they add up to 10, but parts is 12"),
        *((bad, "as in 24x50") for bad in ("", "0x4", "1.5x8", "x12", "2x2x3", "99999999999x1")),
    ],
)
def test_sizes_may_repeat(cli, sizes, wanted):
    ran = cli("evaluate", saved(small_shop()), "--sizes", sizes, "--batches", 1, "--json")
    assert wanted in ran.err if ran.code == 2 else ran.json["sizes"] == wanted


def line(deterioration=0.0, forgetting_time=None):
    """A slow first machine, after which the others have time to spare."""
    machines = [
        Machine(setup=5, unit_time=time, learning=0.2, forgetting_time=forgets)
        for time, forgets in ((6, None), (1, forgetting_time), (0.5, None))
    ]
    shop = {"parts": 40, "due_date": 900, "deterioration": deterioration, "machines": machines}
    return Instance(formulation="physical", **shop)


def untied(monkeypatch, *arguments, **keywords):
    with monkeypatch.context() as patch:
        patch.setattr(solving, "break_ties", lambda best, deadline: best)
        return solve(*arguments, **keywords)


@pytest.mark.parametrize("shop", [line(), line(0.002), line(0.002, 200)])
def test_tie_breaking_cuts_waiting_and_nothing_else(monkeypatch, shop):
    before, after = untied(monkeypatch, shop, batches=6), solve(shop, batches=6)
    assert (after.schedule.idle_wait > 0).sum() < (before.schedule.idle_wait > 0).sum()
    assert after.schedule.wait.sum() < before.schedule.wait.sum() - 1
    assert (after.schedule.idle_wait > 0).any() == bool(shop.machines[1].forgetting_time)  # it pays
    assert after.flow_time == approx(before.flow_time, rel=1e-7)
    assert list(after.schedule.sizes) == list(before.schedule.sizes)
    assert (after.status, check_result(after)) == ("locally_optimal", [])
    assert after.binding[0] == before.binding[0]
    assert after.model.B[3, 6].value == after.schedule.start[2, 5]


def test_tie_breaking_keeps_to_an_edit():
    def cooling(m):
        m.cooling = pyo.Constraint(m.batches, rule=lambda m, i: m.J[3, i] >= 2)

    waits = evaluate(line(), [10] * 4, extend=cooling, batches=1).schedule.wait
    assert waits[1:] == approx(np.array([[0] * 4, [2] * 4]), abs=1e-3)


def test_tie_breaking_that_is_stopped_leaves_the_schedule(monkeypatch):
    def stopped(*_):
        raise KeyboardInterrupt

    before = untied(monkeypatch, line(), batches=3)
    monkeypatch.setattr(ties, "verify", stopped)
    after = solve(line(), batches=3)
    assert after.status == "interrupted"
    assert after.schedule.start.tolist() == before.schedule.start.tolist()
    assert after.model.B[3, 3].value == before.schedule.start[2, 2]


def test_tie_breaking_keeps_to_the_deadline(monkeypatch):
    monkeypatch.setattr(solving, "break_ties", lambda best, _: ties.break_ties(best, Deadline(0)))
    assert (solve(line(), batches=3).schedule.idle_wait > 0).any()


def test_no_solver_noise_is_shown(cli):
    result = solve(line(), batches=3)
    start = result.schedule.start + np.array([[0], [7e-7], [-7e-7]])
    noisy = replace(result.schedule, start=start)
    replace(result, schedule=noisy, values={"spare": -3e-9}).save("plan.json")
    out = cli("report", "plan.json", "--duals", "--out=p.csv", "--out=p.html", "--out=p.tex").out
    page = re.sub("<svg.*?</svg>", "", Path("p.html").read_text(encoding="utf-8"), flags=re.S)
    assert "spare=0" in out
    assert not noisy.to_frame()["wait"].between(0, 1e-5, inclusive="neither").any()
    for text in (out, words_of(page), Path("p.csv").read_text(), Path("p.tex").read_text()):
        assert not re.search(r"\de-\d|-0\.0*\b|\b0\.0000\d", text)
