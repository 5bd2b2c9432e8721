"""Instances in TOML and JSON, and the message for each kind of bad input."""

import json
import math
import pickle
from pathlib import Path

import pytest
from helpers import ROOT, small_shop, written
from pytest import approx

from flowbatch.data import InputError, InputWarning, Instance, Machine, load_instance
from flowbatch.data.instance import remarks, require_batches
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
        ("60", "60\nmax_batch = 2\nmin_batch = 3", "max_batch: 2 is under min_batch 3"),
        ("60", "60\nmax_batch = 29\nmin_batch = 21", "cannot be split into batches of 21 to 29"),
        ("60", "60\nmax_batch = 1.9\nmin_batch = 1.1\nwhole_parts = true", "into whole batches"),
        ("60", "60\nmax_batch = 0.5\nmin_batch = 0.1", "never more batches than parts"),
        ("60", "900000\nmax_batch = 2", "needs 450,000 batches, which is over the limit"),
        ("0.33", "0.33\nexperience = -1", "machine 1: experience: must be 0 or more"),
        ("0.33", "0.33\nfastest_time = 4", "machine 1: fastest_time: 4 is over the unit_time of 3"),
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


def test_a_steep_rate_is_no_cause_for_a_remark():
    path = written("shop.toml", SHOP.replace("learning = 0.33", "learning_rate = 0.6"))
    assert remarks(load_instance(path, formulation="physical").replace(parts=9)) == []


def test_a_shop_with_no_formulation_is_the_papers_and_says_so():
    shop = load_instance(written("shop.toml", SHOP))
    built = Instance(parts=60, due_date=10000, machines=shop.machines)
    stated = shop.replace(formulation="published")
    assert {shop, built, stated} == {shop}
    for copy in (built, pickle.loads(pickle.dumps(shop.replace(parts=9)))):
        assert "NO FORMULATION" in remarks(copy)[0]
    assert "NO FORMULATION" in solve(shop, batches=30).warnings[0]
    assert remarks(stated) == remarks(load_instance("paper:1").replace(parts=9)) == []


def test_a_warning_of_the_reading_reaches_the_result():
    with pytest.warns(InputWarning, match="Western European"):
        shop = load_instance(written("shop.toml", SHOP, "cp1252"), formulation="physical")
    assert shop == load_instance(written("clean.toml", SHOP), formulation="physical")
    result = solve(pickle.loads(pickle.dumps(shop.replace(parts=9))), batches=2)
    assert "Western European" in result.warnings[0]


@pytest.mark.parametrize("line", ["experience = 50", "experience = 0", "fastest_time = 1"])
def test_a_key_that_needs_physical_selects_it(line):
    shop = load_instance(written("shop.toml", SHOP + line))
    assert (shop.replace(parts=9).formulation, remarks(shop)) == ("physical", [])
    if line != "experience = 0":
        with pytest.raises(InputError, match=f"machine 1: {line.split()[0]}: needs the physical"):
            load_instance("shop.toml", formulation="as-printed")


def test_a_fastest_time_is_held_against_the_unit_time_in_one_unit():
    path = written("shop.toml", SHOP + 'fastest_time = "200 s"')
    assert load_instance(path, time_unit="h").machines[0].fastest_time == approx(200 / 3600)
    with pytest.raises(InputError, match=r"machine 1: fastest_time: 3\.33.* is over"):
        load_instance(path, time_unit="min")


def test_max_batch_sets_the_fewest_batches():
    shop = small_shop(max_batch=2.4)
    assert (shop.largest_batch, shop.min_batches) == (2.4, 5)
    whole = shop.replace(whole_parts=True)
    assert (whole.largest_batch, whole.min_batches) == (2, 6)
    assert (small_shop().largest_batch, small_shop().min_batches) == (math.inf, 1)
    with pytest.raises(InputError, match=r"batches: 5 are too few: .* at least 6"):
        require_batches(whole, 5)


def test_a_released_instance_is_dumped_as_it_was():
    saved = json.loads((ROOT / "tests/released/result-whole-parts.json").read_text())["instance"]
    assert json.dumps(Instance(**saved).model_dump(mode="json")) == json.dumps(saved)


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
    assert (shop.formulation, shop.whole_parts, shop.deterioration) == ("physical", True, 0)
    assert (shop.due_date, shop.calendar.end_at(960).isoformat()) == (960, "2027-03-02T14:30:00")
    assert remarks(shop) == []


def test_init_overwrites_nothing(cli):
    assert cli("init", written("shop.toml", "mine")).code == 2
    assert Path("shop.toml").read_text() == "mine"
