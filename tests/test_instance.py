"""Instances in TOML and JSON, and the message for each kind of bad input."""

import json
import math
from pathlib import Path

import pytest
from helpers import small_shop, written
from pytest import approx

from flowbatch.data import InputError, Machine, load_instance
from flowbatch.solvers import solve

SHOP = """parts = 60
due_date = 10000

[[machines]]
name = "Presse à chaud"
setup = 52
unit_time = 3
learning = 0.33
"""


def test_defaults():
    shop = load_instance(written("shop.toml", SHOP + "[[machines]]\nsetup = 0\nunit_time = 1"))
    assert (shop.formulation, shop.deterioration, shop.min_batch) == ("published", 0, 1)
    assert not shop.whole_parts
    assert shop.machines[1] == Machine(name="M2", setup=0, unit_time=1, learning=0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    clean = load_instance(written("clean.toml", SHOP))
    as_json = json.dumps(clean.model_dump(), indent=1, ensure_ascii=False)
    for name, text in (("SHOP.TOML", SHOP), ("shop.json", as_json)):
        assert load_instance(written(name, text.replace("\n", line_end), encoding)) == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("setup =", "setpu =", "machine 1: setpu: unknown key; did you mean setup?"),
        ("due_date", "duedate", "duedate: unknown key; did you mean due_date?"),
        ("setup = 52", "setup = -1", "machine 1: setup: must be 0 or more (got -1)"),
        ("setup = 52", "setup = true", "machine 1: setup: must be a number"),
        ("unit_time = 3", "unit_time = nan", "machine 1: unit_time: must be a finite number"),
        ("unit_time = 3", "", "machine 1: unit_time: is missing"),
        ("0.33", "1", "machine 1: learning: must be under 1"),
        ("0.33", '"80%"', "give a rate as learning_rate"),
        ("0.33", "80", "give a rate as learning_rate"),
        ("0.33", "0.3\nlearning_rate = 0.8", "both given"),
        ("learning =", "learning_rate =", "learning_rate: must be over 50%"),
        ("60", "60.5", "parts: must be a whole number"),
        ("60", "2000000", "parts: must not be over the limit of 1,000,000"),
        ("60", "60\nmin_batch = 61", "min_batch: 61 is more than the 60 parts"),
        ("60", '60\nformulation = "real"', "formulation: must be 'published'"),
        ("10000", "inf", "due_date: must be a finite number"),
        ("10000", "", "not valid TOML"),
        (SHOP[SHOP.index("[[") :], "machines = []", "machines: none are given"),
        (SHOP, "\n", "the file is empty"),
    ],
)
def test_bad_input_names_the_file_the_field_and_the_cause(cli, old, new, message):
    ran = cli("solve", written("shop.toml", SHOP.replace(old, new)))
    assert (ran.code, ran.out) == (2, "")
    assert ran.err.startswith("Error: shop.toml: ")
    assert message in ran.err
    assert ran.err.count("\n") == 1


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("shop.json", '{"parts": 1, "parts": 2}', "'parts' is given twice"),
        ("shop.json", "[1]", "must hold one object"),
        ("shop.json", "[" * 100_000, "not valid JSON"),
        ("shop.json", '{"status": "x", "instance": {}}', "this is a result"),
        ("shop.toml", "#" * 5_000_001, "larger than the limit of 5 MB"),
        ("shop.toml", SHOP + "[[machines]]\nsetup=1\nunit_time=1\n" * 200, "the limit of 200"),
        ("shop.yaml", "parts: 3", "a source is a .toml"),
        ("shop.xlsx", "parts,3", "not a readable .xlsx"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_that_is_no_instance(name, text, message):
    with pytest.raises(InputError, match=f"^{name}: .*{message}"):
        load_instance(written(name, text))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.toml"], "absent.toml: cannot read"),
        (["paper:17"], "paper:1 to paper:16"),
        (["paper:1", "--batches", 61], "batches: 61 do not fit"),
        (["paper:1", "--due-date", -5], "Error: due_date: must be over 0"),
        (["paper:1", "--parts", 500_000, "--batches", 100_000], "limit of 200,000"),
        (["paper:1", "--option", "tol"], "--option: must be KEY=VALUE"),
    ],
)
def test_bad_usage(cli, arguments, message):
    ran = cli("solve", *arguments)
    assert ran.code == 2
    assert message in ran.err


@pytest.mark.parametrize("rate", [0.8, 80, "80%"])
def test_learning_as_a_rate(rate):
    assert Machine(setup=1, unit_time=1, learning_rate=rate).learning == approx(-math.log2(0.8))


def test_a_rate_in_place_of_the_gradient_is_remarked_on():
    result = solve(written("shop.toml", SHOP.replace("0.33", "0.8")), batches=2)
    assert "give it as learning_rate" in result.warnings[1]


def test_a_forgetting_time_with_no_effect_is_remarked_on():
    result = solve(small_shop("physical").replace(formulation="published"), batches=4)
    assert "forgetting_time has no effect" in result.warnings[0]


def test_flags_override_any_source(cli):
    flags = ["--parts", 8, "--due-date", 900, "--deterioration", 0.002, "--formulation", "physical"]
    shop = cli("solve", "paper:1", *flags, "--json").json["instance"]
    assert (shop["parts"], shop["due_date"], shop["deterioration"]) == (8, 900, 0.002)
    assert shop["formulation"] == "physical"


@pytest.mark.parametrize("ending", ["toml", "json", "csv", "tsv", "xlsx"])
def test_every_starter_is_the_same_physical_shop(cli, ending):
    assert cli("init", "first.toml").code == cli("init", f"shop.{ending}").code == 0
    shop = load_instance(f"shop.{ending}")
    assert shop == load_instance("first.toml")
    assert (shop.formulation, shop.whole_parts) == ("physical", True)


def test_init_overwrites_nothing(cli):
    assert cli("init", written("shop.toml", "mine")).code == 2
    assert Path("shop.toml").read_text() == "mine"
