"""The plain check, and the saved results that it guards."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, written

from flowbatch.data import InputError, load_instance
from flowbatch.model import check_schedule
from flowbatch.solvers import load_result, solve

RELEASED = ROOT / "tests" / "released"


def spoilt(schedule, field, index, step):
    values = getattr(schedule, field).copy()
    values[index] += step
    return replace(schedule, **{field: values})


def test_a_solved_schedule_passes(example):
    assert check_schedule(example.schedule) == []


@pytest.mark.parametrize(
    ("field", "index", "step", "broken"),
    [
        ("start", (2, 0), -0.01, "last_machine"),
        ("start", (2, 7), -0.01, "last_machine"),
        ("start", (0, 0), -0.01, "last_batch"),
        ("start", (1, 4), 0.01, "batch_order"),
        ("start", (0, 18), 0.01, "machine_order"),
        ("start", (0, 18), -9000, "time_zero"),
        ("duration", (0, 9), -0.01, "batch_time"),
        ("experience", (1, 3), 0.001, "retained_experience"),
        ("wear", (2, 3), -0.01, "deterioration"),
        ("sizes", 5, 0.001, "all_parts"),
        ("sizes", 18, -1, "minimum_batch"),
        ("start", (1, 1), np.nan, "start"),
    ],
)
def test_a_spoilt_schedule_is_rejected(example, field, index, step, broken):
    violations = check_schedule(spoilt(example.schedule, field, index, step))
    assert broken in {violation.constraint for violation in violations}


def test_fractions_are_rejected_where_parts_are_whole(example):
    schedule = replace(example.schedule, instance=example.instance.replace(whole_parts=True))
    assert [violation.constraint for violation in check_schedule(schedule)] == ["whole_parts"]


def test_a_result_survives_saving_and_pickling(example):
    example.save("result.json")
    assert load_result("result.json").to_json() == example.to_json()
    assert pickle.loads(pickle.dumps(example)).to_json() == example.to_json()


def test_a_result_with_only_the_required_keys_opens(example):
    keys = "format status instance solver batches flow_time sizes start duration"
    content = {key: json.loads(example.to_json())[key] for key in keys.split()}
    assert load_result(written("few.json", json.dumps(content))).flow_time == example.flow_time


@pytest.mark.parametrize("path", sorted(RELEASED.glob("result-*")), ids=lambda path: path.name)
def test_released_result_files_open_whole(path):
    before, after = json.loads(path.read_text()), json.loads(load_result(path).to_json())
    assert after.pop("flow_time") == pytest.approx(before.pop("flow_time"))
    assert {key: after[key] for key in before} == before


def test_released_instance_files_open_whole():
    shop = load_result(RELEASED / "result-whole-parts.json").instance
    assert [load_instance(path) for path in RELEASED.glob("instance.*")] == [shop] * 3


def test_check_and_report_take_a_saved_result(cli, example):
    example.save("result.json")
    assert "passes the check" in cli("check", "result.json").out
    again = cli("report", "result.json", "--gantt", "gantt.svg")
    assert again.code == 0
    assert "52,860.6" in again.out
    assert Path("gantt.svg").exists()


@pytest.mark.parametrize(
    ("key", "change", "code", "message"),
    [
        ("start", lambda rows: [[time + 1 for time in rows[0]], *rows[1:]], 1, "(18)"),
        ("flow_time", lambda value: value - 10, 1, "flow_time is given as"),
        ("lower_bound", lambda _: 60_000, 1, "lower_bound is above"),
        ("duration", lambda rows: rows[:2], 2, "duration: must hold 3 lists"),
        ("format", lambda _: 2, 2, "format: this release reads 1"),
    ],
)
def test_a_tampered_result_fails(cli, example, key, change, code, message):
    content = json.loads(example.to_json())
    written("result.json", json.dumps(content | {key: change(content[key])}))
    ran = cli("check", "result.json")
    assert ran.code == code
    assert message in ran.out + ran.err
    with pytest.raises(InputError):
        load_result("result.json")


def test_no_schedule_leaves_no_stale_values():
    result = solve("paper:12", batches=1)
    assert (result.schedule, result.flow_time, result.batches, result.model) == (None,) * 4
    with pytest.raises(ValueError, match="no schedule"):
        result.schedule_frame()
