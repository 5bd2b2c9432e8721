"""The terminal report, the files and the charts."""

import io
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyomo.environ as pyo
import pytest
from helpers import CASES, case, saved, small_shop, with_machines, written
from pytest import approx
from rich.cells import cell_len
from rich.console import Console

from flowbatch.data import InputError
from flowbatch.model.simulation import Plan, simulate
from flowbatch.reports import gantt_chart, part_time_chart, print_report, search_chart, write_report
from flowbatch.reports.wording import facts
from flowbatch.solvers import load_result, solve

LEARNERS = CASES / "edits" / "learners.toml"
ODD_NAMES = ["=1+1", "<script>$\\x$", "[red]\x1b[2J旋盤"]


@pytest.fixture(scope="module")
def odd():
    return solve(with_machines(small_shop("physical"), name=ODD_NAMES))


def test_the_report_lists_batches_in_the_order_made(cli, example):
    example.save("result.json")
    ran = cli("report", "result.json", "--duals")
    assert "published, as in the paper's tables: Q parts take about t·Q²" in ran.out
    rows = re.findall(r"^ *(\d+) +(\d+) +([\d.]+) ", ran.out, re.MULTILINE)
    assert (rows[0], rows[-1]) == (("1", "19", "1.71"), ("19", "1", "2.89"))
    assert "all_parts" in ran.out
    assert max(map(cell_len, ran.out.splitlines())) <= 80


def test_a_wide_shop_with_long_names_fits_80_columns(cli):
    shop = with_machines(case("large", parts=20, due_date=1e9), name=["旋盤" * 60] * 10)
    ran = cli("solve", saved(shop), "--batches", 3)
    assert max(map(cell_len, ran.out.splitlines())) <= 80
    assert "report has every operation" in ran.words


def test_the_csv_has_one_operation_a_row(example):
    write_report(example, "plan.csv")
    rows = pd.read_csv("plan.csv")
    assert len(rows) == 3 * 19
    assert {"setup", "start", "end", "wait", "first_part_time", "last_part_time"} < set(rows)
    assert (rows.batch.iloc[0], rows.end.iloc[-1]) == (19, approx(10_000))
    handed_on = (
        rows.start.to_numpy().reshape(19, 3)[:, 1:] - rows.end.to_numpy().reshape(19, 3)[:, :-1]
    )
    assert handed_on == approx(rows.wait.to_numpy().reshape(19, 3)[:, 1:], abs=1e-4)


def test_names_stay_text_in_spreadsheets(odd):
    write_report(odd, "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames[:4] == ["summary", "schedule", "search", "plan"]
    assert book["summary"]["B3"].value == approx(odd.flow_time)
    assert (book["schedule"]["C2"].value, book["schedule"]["C2"].data_type) == ("=1+1", "s")
    write_report(odd, "plan.csv")
    assert pd.read_csv("plan.csv").machine[0] == "'=1+1"


def test_the_web_page_needs_nothing_else_and_runs_nothing(odd):
    write_report(odd, "plan.html")
    page = Path("plan.html").read_text(encoding="utf-8")
    assert page.count("<svg") == 4
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    assert not re.search(r'(src|href)="(?!#|data:)', page)


def test_names_stay_text_in_the_terminal(odd):
    console = Console(file=io.StringIO(), width=100)
    print_report(odd, console=console)
    assert "[red]" in console.file.getvalue()
    assert "\x1b" not in console.file.getvalue()


@pytest.mark.parametrize("ending", ["png", "svg", "pdf"])
def test_a_saved_result_is_drawn_again(cli, odd, ending):
    odd.save("result.json")
    ran = cli("report", "result.json", "--gantt", f"g.{ending}", "--part-times", f"p.{ending}")
    assert ran.code == 0
    assert min(Path(f"{stem}.{ending}").stat().st_size for stem in "gp") > 5000


@pytest.mark.parametrize("batches", [3, 200])
def test_the_gantt_chart_has_every_bar_and_no_label_over_another(example, batches):
    shop = case("large")
    schedule = simulate(shop, Plan.of_one_order(np.full(batches, shop.parts / batches)))
    figure = gantt_chart(replace(example, instance=shop, schedule=schedule))
    figure.draw_without_rendering()
    (axes,) = figure.axes
    assert [len(bars.get_paths()) for bars in axes.collections[:20]] == [batches] * 20
    boxes = [text.get_window_extent() for text in axes.texts]
    assert len(boxes) >= 30
    assert not any(box.count_overlaps(boxes[:place]) for place, box in enumerate(boxes))


def test_part_times_fall_in_a_batch_and_rise_in_a_break():
    result = solve(case("physical-partial-forgetting", deterioration=0))
    _, breaks, batches = part_time_chart(result).axes[0].lines
    assert np.nanmax(np.diff(batches.get_ydata())) < 0 < np.nanmin(np.diff(breaks.get_ydata()))


def test_with_no_schedule_only_the_summaries_are_written(cli):
    flags = [f"--out=plan.{ending}" for ending in ("json", "csv", "xlsx", "html")]
    flags += ["--gantt=g.png", "--batches=3"]
    assert cli("solve", CASES / "impossible-due-date.toml", *flags).code == 1
    assert {path.name for path in Path().iterdir()} == {"plan.json", "plan.xlsx", "plan.html"}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--out", "plan.doc"], "a report is saved as"),
        (["--gantt", "plan.doc"], ".png"),
        (["--out", "absent/plan.json"], "the folder absent does not exist"),
        (["--out", "shop.json"], "would be overwritten"),
    ],
)
def test_a_bad_destination_is_refused_before_the_solve(cli, flags, message):
    ran = cli("solve", saved(small_shop()), *flags)
    assert ran.code == 2
    assert message in ran.err
    assert "N =" not in ran.err


def test_a_failed_write_leaves_the_old_file(example, monkeypatch):
    def half(self, path):
        Path(path).write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(openpyxl.Workbook, "save", half)
    with pytest.raises(InputError, match="No space left"):
        write_report(example, written("plan.xlsx", "old"))
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("plan.xlsx", "old")]


def slow_and_gainful(m, price=50):
    m.batch_order[1, :].deactivate()
    m.slow_setups = pyo.Constraint(
        m.batches_after_first, rule=lambda m, i: m.B[1, i] <= m.B[1, i - 1] - 2 * m.s[1] - m.T[1, i]
    )
    m.set_up_fee = pyo.Expression(expr=price * m.N)
    m.flow_time.deactivate()
    m.net_gain = pyo.Objective(expr=-m.flow_time.expr - m.set_up_fee, sense=pyo.maximize)


@pytest.fixture(scope="module")
def edited():
    return solve(LEARNERS, extend=slow_and_gainful, parameters={"price": 10})


def test_an_edits_objective_and_values_are_reported(cli, edited):
    edited.save("plan.json")
    ran = cli("report", "plan.json", "--out=p.html", "--out=p.xlsx", "--out=p.tex")
    fee = 10 * edited.batches
    assert ran.out.startswith(f"{edited.batches} batches, net_gain (maximised) -")
    assert "applied with price = 10" in ran.words
    assert f"set_up_fee={fee}" in ran.words
    assert f">set_up_fee</td><td>{fee}<" in Path("p.html").read_text(encoding="utf-8")
    assert rf"set\_up\_fee & {fee} \\" in Path("p.tex").read_text(encoding="utf-8")
    book = openpyxl.load_workbook("p.xlsx")
    assert list(book["parameters"].values)[1:] == [("price", 10)]
    assert list(book["values"].values)[1:] == [("set_up_fee", fee)]
    curve, best = search_chart(edited).axes[0].lines
    assert list(curve.get_ydata()) == [attempt.objective for attempt in edited.search]
    assert best.get_ydata() == [max(curve.get_ydata())]


def test_set_ups_that_an_edit_replaced_are_left_out(cli, edited):
    edited.save("plan.json")
    words = cli("report", "plan.json", "--out=p.xlsx").words
    assert "Set-up times on Saw are left out" in words
    assert "A set-up comes before" not in words
    book = openpyxl.load_workbook("p.xlsx")
    assert ["Set-up" in next(book[name].values) for name in ("1 Saw", "2 Drill")] == [False, True]
    bars = [len(bars.get_paths()) for bars in gantt_chart(edited).axes[0].collections[:4]]
    assert bars == [0, *[edited.batches] * 3]


def test_one_replaced_row_leaves_the_other_set_ups():
    def cleaning(m):
        m.last_machine[3].set_value(m.B[3, 3] == m.B[3, 2] - 50 - m.T[3, 3])
        m.last_machine[1].set_value(m.B[3, 1] == m.d - 1 - m.T[3, 1])  # which holds no set-up

    solve(small_shop(), batches=4, extend=cleaning).save("plan.json")
    result = load_result("plan.json")
    assert np.argwhere(np.isnan(result.schedule.setup)).tolist() == [[2, 1]]
    assert result.schedule.left_out["setup"].startswith("Some set-up times on M3 are left out")
    setups = gantt_chart(result).axes[0].collections[0:6:2]
    assert [len(bars.get_paths()) for bars in setups] == [4, 4, 3]


def test_part_times_that_an_edit_replaced_are_left_out(cli):
    edit = ["--extend", CASES / "edits" / "plateau.py", "--set", "share=0.3", "--batches", 4]
    ran = cli("solve", LEARNERS, *edit, "--part-times=p.png", "--out=p.html")
    assert "252.342" in ran.out
    assert "Effects left out" in ran.words
    assert "p.png is not written. Part times on Saw, Drill are left out" in ran.err
    page = Path("p.html").read_text(encoding="utf-8")
    assert (page.count("<svg"), "First part" in page) == (2, False)
    assert cli("show", LEARNERS, *edit).code == 0
    assert "shar: is not a parameter" in cli("show", LEARNERS, *edit, "--set", "shar=1").err


def test_a_reason_keeps_its_names(edited):
    reason = "size_cap[2] and all_parts conflict."
    assert dict(facts(replace(edited, schedule=None, reason=reason)))["Reason"] == reason


def test_names_stay_text_in_latex(odd):
    write_report(odd, "plan.tex")
    text = Path("plan.tex").read_text(encoding="utf-8")
    assert r"Start $<$script$>$\$\textbackslash{}x\$ & Start {[}red{]}" in text
    assert text.count(r"\toprule") == text.count(r"\bottomrule") == 2
