"""From stopwatch readings to a shop."""

import datetime as dt
import tomllib
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from fitting import holds, operator, trial, true_times
from helpers import CASES, EXAMPLES, written
from pytest import approx
from scipy.optimize import minimize_scalar
from scipy.stats import f as f_distribution

from flowbatch.data import InputError, InputWarning, Instance, Machine, load_instance
from flowbatch.data.instance import remarks
from flowbatch.data.timings import read_timings
from flowbatch.reports import fit_chart
from flowbatch.solvers import evaluate, fit
from flowbatch.solvers.fitting.machine import fit_machine

pytestmark = pytest.mark.filterwarnings("ignore::flowbatch.data.InputWarning")
SAMPLE = EXAMPLES / "timings.csv"
KEYS = ("unit_time", "learning", "fastest_time", "forgetting_time")


def noisy(times, noise=0.04, seed=0):
    return np.asarray(times) * (1 + noise * np.random.default_rng(seed).standard_normal(len(times)))


def one(times, breaks=None, **columns):
    pauses = [(breaks or {}).get(part) for part in range(1, len(times) + 1)]
    return fit({"time": times, "break_before": pauses, **columns}).machines[0]


@pytest.fixture(scope="module")
def sample():
    return fit(SAMPLE)


def test_exact_readings_give_back_their_curve():
    breaks = {21: 100, 41: 600}
    times, experience = true_times(60, breaks, 10, 0.3, 3, 2000)
    fitted = one(times, breaks)
    assert [getattr(fitted, key) for key in KEYS] == approx([10, 0.3, 3, 2000], rel=1e-4)
    assert fitted.experience == approx(experience, rel=1e-4)
    assert not fitted.warnings + fitted.notes


def test_a_plan_reproduces_the_readings_and_goes_on_from_them():
    breaks = {21: 300, 41: 300}
    times = noisy(true_times(60, breaks, 10, 0.45, 3, 2000)[0], 0.01)
    fitted = one(times, breaks)
    values = {key: getattr(fitted, key) for key in KEYS}
    assert all(values.values())

    def durations(sizes, **more):  # with one machine, each break is just the set-up
        machines = [Machine(setup=300, **values, **more)]
        shop = Instance(formulation="physical", parts=sum(sizes), due_date=1e4, machines=machines)
        return evaluate(shop.replace(min_batch=20), sizes).schedule.duration[0, ::-1]

    curve = fitted.curve.times(np.arange(1, 81), breaks).reshape(4, 20).sum(axis=1)
    planned = durations([20, 20, 20])
    assert planned == approx(curve[:3], rel=1e-6)
    assert planned.sum() == approx(times.sum(), rel=1e-3)
    assert durations([20], experience=fitted.experience) == approx(curve[3:], rel=1e-6)


def test_totals_and_intervals_hold_on_synthetic_operators():
    kinds = ({}, {"floor": True}, {"forgets": True}, {"floor": True, "bad": 3})
    trials = pd.DataFrame(trial(seed, **kind) for kind in kinds for seed in range(5))
    assert trials["Total within 1%"].mean() >= 0.95
    assert trials["Right outliers"].mean() >= 0.95
    assert trials.filter(like="`").mean().min() >= 0.85


def test_an_interval_ends_where_the_profile_meets_the_f_test():
    times = noisy(true_times(25, {}, 10, 0.5, 3)[0])
    low, high = one(times).intervals["learning"]

    def deviance(learning):
        def at(floor):
            ratios = times / true_times(25, {}, 1, learning, floor)[0]
            return -2 * np.log(ratios / ratios.mean()).sum()

        return minimize_scalar(at, bounds=(0, 1), method="bounded").fun

    least = minimize_scalar(deviance, bounds=(0.01, 0.99), method="bounded").fun
    for end in (low, high):
        assert (deviance(end) / least - 1) * 22 == approx(f_distribution.ppf(0.95, 1, 22), rel=0.01)


def test_wide_scatter_gives_the_mean_time_and_not_the_median():
    times = np.exp(0.5 * np.random.default_rng(1).standard_normal(60))
    fitted = one(times)
    assert fitted.unit_time == approx(times.mean(), rel=1e-4)
    assert "scatter by" in fitted.warnings[0]


@pytest.mark.parametrize(
    ("count", "place", "factor"),
    [(30, 0, 1.5), (30, 0, 0.1), (30, 29, 3), (30, 12, 10), (5, 1, 10), (5, 0, 3)],
)
def test_a_bad_reading_is_named_and_does_not_bend_the_curve(count, place, factor):
    times = noisy(true_times(count, {}, 10, 0.3)[0], 0.03)
    times[place] *= factor
    fitted = one(times)
    assert [outlier.row for outlier in fitted.outliers] == [place + 2]
    assert f"row {place + 2} is left out" in fitted.warnings[0]
    assert (fitted.unit_time, fitted.learning) == approx((10, 0.3), rel=0.2 if count < 9 else 0.07)
    assert fitted.fastest_time is None


def test_many_bad_readings_are_all_named_with_their_cost():
    times = noisy(true_times(60, {}, 10, 0.3)[0])
    times[5::8] *= 3
    fitted = one(times)
    assert [outlier.part for outlier in fitted.outliers] == list(range(6, 61, 8))
    assert "row 47, 55" in fitted.warnings[5]
    assert "allow for them" in fitted.warnings[6]


def test_a_coarse_watch_makes_no_outliers():
    assert not one([5, 5, 5, 6, 5, 5, 5, 5, 4, 5, 5, 5]).outliers
    assert [outlier.time for outlier in one([5] * 9 + [50]).outliers] == [50]


def test_whole_seconds_keep_their_learning_phase():
    (fitted,) = fit(CASES / "files" / "whole_seconds.csv").machines
    assert (fitted.unit_time, fitted.learning) == approx((7.22, 0.249), rel=0.06)
    assert holds(fitted.intervals["learning"], 0.249)
    assert not fitted.outliers + fitted.warnings


@pytest.mark.parametrize(("first", "tick"), [(5, 1), (12, 1), (60, 5), (0.12, 1 / 60)])
def test_a_coarse_watch_of_any_step_loses_only_a_slip(first, tick):
    times = np.round(noisy(true_times(50, {}, first, 0.3)[0]) / tick) * tick
    times[30] *= 4
    fitted = one(times)
    assert [outlier.part for outlier in fitted.outliers] == [31]
    assert fitted.learning == approx(0.3, abs=0.03)


def test_lots_are_fitted_by_their_integral():
    sizes, breaks = np.array([1, 4, 10, 10, 25, 5, 20, 25]), {51: 500}
    times, experience = true_times(100, breaks, 10, 0.3, 0, 5000)
    totals = np.add.reduceat(times, np.cumsum(sizes) - sizes)
    fitted = one(totals, {6: 500}, quantity=sizes)
    found = fitted.unit_time, fitted.learning, fitted.forgetting_time, fitted.experience
    assert found == approx((10, 0.3, 5000, experience), rel=1e-3)


def test_forgetting_that_its_interval_confirms_is_kept():
    (fitted,) = fit(CASES / "files" / "noisy_breaks.csv").machines
    assert (fitted.learning, fitted.experience) == approx((0.307, 22.4), rel=0.11)
    assert holds(fitted.intervals["forgetting_time"], fitted.forgetting_time)
    assert "only a rough guide" in fitted.notes[-1]


@pytest.mark.parametrize("times", [[7.0] * 8, noisy([7] * 40), noisy(np.linspace(6, 8, 40))])
def test_one_who_does_not_learn_gets_no_learning(times):
    fitted = one(times, {5: 100})
    assert (fitted.learning, fitted.fastest_time, fitted.forgetting_time) == (0, None, None)
    assert (fitted.unit_time, fitted.experience) == approx((np.mean(times), len(times)))
    assert ("gets slower" in str(fitted.warnings)) == (times[-1] > 1.2 * times[0])


def test_what_cannot_be_told_is_none_with_what_to_measure():
    fitted = one(noisy(true_times(40, {}, 10, 0.3)[0]), {21: 5})
    assert (fitted.fastest_time, fitted.forgetting_time) == (None, None)
    assert fitted.intervals["fastest_time"][0] == 0
    assert fitted.intervals["forgetting_time"][1] is None
    assert "from about part 160" in fitted.notes[0]
    assert "longer than 5" in fitted.notes[1]


def test_a_faint_loss_gives_no_vast_forgetting_time():
    breaks = {41: 1000, 81: 1000}
    fitted = one(noisy(true_times(120, breaks, 1, 0.3, 0, 1e14)[0]), breaks)
    assert fitted.forgetting_time is None
    assert fitted.experience == approx(true_times(120, breaks, 1, 0.3, 0, 1e14)[1], rel=0.1)
    assert "these breaks cost experience" in fitted.notes[-1]
    low, high = fitted.intervals["learning"]
    assert low < min(fitted.learning, 0.3) - 0.005 < 0.3 < high


def test_breaks_that_lose_all_give_only_an_upper_limit():
    breaks = {21: 1000, 41: 3000}
    fitted = one(noisy(true_times(60, breaks, 10, 0.3, 0, 200)[0]), breaks)
    assert holds(fitted.intervals["forgetting_time"], 200)
    assert "may be much shorter" in fitted.notes[-1]


def test_late_readings_give_the_present_pace_and_say_so():
    times = noisy(true_times(30, {}, 10, 0.3, experience=4999)[0])
    fitted = one(times, part=range(5000, 5030))
    assert (fitted.unit_time, fitted.experience) == approx((times.mean(), 5029))
    assert fitted.intervals["learning"] == approx((0, 0.99), abs=1e-3)
    assert fitted.learning is None
    assert holds(fitted.intervals["learning"], 0.3)
    assert "the present pace" in fitted.notes[0]


def test_sparse_unsorted_and_repeated_parts():
    parts = np.array([400, 1, 20, 5, 20, 100, 2, 1])
    fitted = one(true_times(400, {}, 10, 0.25)[0][parts - 1], part=parts)
    assert (fitted.unit_time, fitted.learning, fitted.experience) == approx((10, 0.25, 400), 1e-4)


def test_errors_in_runs_widen_the_intervals():
    readings, _, exact, _ = operator(0)
    errors = np.repeat(noisy([1] * 20), 6)
    runs, mixed = (one(exact * each) for each in (errors, errors.reshape(20, 6).T.ravel()))
    assert "in runs" in runs.warnings[-1]
    assert np.ptp(runs.intervals["unit_time"]) > 2 * np.ptp(mixed.intervals["unit_time"])
    assert not fit_machine(readings).warnings


def test_a_slow_drift_under_the_noise_widens_the_intervals():
    trials = pd.DataFrame(trial([1, seed], drifts=True) for seed in range(10))
    assert trials[["`unit_time`", "`learning`"]].mean().min() >= 0.9


def test_a_curve_steeper_than_the_model_is_warned_of():
    fitted = one(100 / np.arange(1, 13) ** 1.6)
    assert fitted.learning == approx(0.99)
    assert "at its limit" in str(fitted.warnings)


@pytest.mark.parametrize(
    ("text", "unit", "parts", "times", "breaks"),
    [
        ("time\n9\n8\n", None, (1, 2), (9, 8), {}),
        ("Cycle time (min);Pause\n1,5;\n1,25;2 h\n", "min", (1, 2), (1.5, 1.25), {2: 120}),
        ("time,break_before (h)\n0:01:30,\n0:01:10,1\n", "s", (1, 2), (90, 70), {2: 3600}),
        ("time,break_before\n90 s,\n1 min,30\n50 s,\n", "s", (1, 2, 3), (90, 60, 50), {2: 30}),
        ("part,time\n2.5,7\n0,9\n", None, (1, 3.5), (9, 7), {}),
        ("time,break_before\n9,\n,60\n8,\n", None, (1, 2), (9, 8), {2: 60}),
        ("part,time,break_before\n1,9,\n5,,60\n,8,\n", None, (1, 6), (9, 8), {5: 60}),
        ("machine,time\nSaw,9\n,8\nDrill,1\nSAW,7\n", None, (1, 2, 3), (9, 8, 7), {}),
    ],
)
def test_timings_as_people_keep_them(text, unit, parts, times, breaks):
    timings = read_timings(written("t.csv", text))
    first = timings.operators[0]
    assert (timings.unit, first.parts, first.times, first.breaks) == (unit, parts, times, breaks)


def test_a_workbook_of_time_cells():
    workbook = openpyxl.Workbook()
    for row in (["Station", "Time"], ["Saw", dt.time(0, 1, 30)], ["Saw", dt.time(0, 1, 20)]):
        workbook.active.append(row)
    workbook.save("t.xlsx")
    timings = read_timings("t.xlsx")
    assert (timings.unit, timings.operators[0].times) == ("s", (90, 80))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("time,weather\n" + "5,fine\n" * 5, "'weather'"),
        ("part,time\n1,5\n2,5\n3,5\n1,5\n2,5\n", "row 5 and 1 more: part: repeats"),
        ("Part,time\n" + "Bracket,5\n" * 5, "'Part'"),
        ("part,time\n0,5\n1,5\n2,5\n3,5\n4,5\n", "starts under 1"),
        ("machine,time\n" + "Saw,5\n" * 5 + "Sew,5\n", "Sew: too few readings"),
        ("# all in whole parts; times in seconds\ntime\n" + "5\n" * 5, "not applied"),
    ],
)
def test_an_assumption_is_named(text, warning):
    assert warning in " ".join(fit(written("t.csv", text)).warnings)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time\n5\n4\n3\n", "too few readings (3)"),
        ("part,time\n" + "1,5\n" * 6, "only 1 part number"),
        ("time\n", "no readings"),
        ("length\n5\n", "no header row with the column time"),
        ("time\n5\n0\n", "row 3: time: must be over 0"),
        ("time\n5\n1e999\n", "row 3: time:"),
        ("part,time\n-1,5\n", "row 2: part: must be 0 or more"),
        ("time\n5 s\n4\n", "row 3: time: has no unit"),
        ("time,break_before\n5,1 h\n", "row 2: break_before: has a unit"),
        ("time (s),break_before\n5,2 days\n", "no fixed working length"),
        ("part,time,break_before\n2,5,10\n2,5,20\n", "row 3: break_before: another row"),
        ("machine,time\n,5\nSaw,4\n", "row 2: machine: is missing"),
    ],
)
def test_bad_timings_are_refused(cli, text, cause):
    ran = cli("fit", written("t.csv", text))
    assert (ran.code, ran.out) == (2, "")
    assert "t.csv" in ran.err
    assert cause in ran.err


def test_from_readings_to_a_dated_plan(cli):
    cli("init", "shop.toml")
    ran = cli("fit", SAMPLE, "--into", "shop.toml", "--out", "new.toml", "--plot", "fit.svg")
    assert ran.code == 0
    assert "row 51 is left out" in ran.words
    assert "forgetting_time undetermined" in ran.words
    assert "forgetting_time 48.3" in ran.words  # in hours, though the readings are in seconds
    assert max(map(len, ran.out.splitlines())) <= 80
    assert "Weld" in Path("fit.svg").read_text(encoding="utf-8")
    old, new = load_instance("shop.toml"), load_instance("new.toml")
    assert new.replace(machines=old.machines) == old
    assert new.machines[0].learning > 0.6
    assert not remarks(new)
    text = Path("new.toml").read_text(encoding="utf-8")
    assert isinstance(tomllib.loads(text)["due_date"], dt.datetime)
    assert "# was 2.5  # a novice's time" in text


def test_the_json(cli):
    content = cli("fit", SAMPLE, "--json").json
    press, weld, paint = content["machines"]
    assert (content["time_unit"], weld["name"], weld["outliers"][0]["row"]) == ("s", "Weld", 51)
    assert holds(weld["intervals"]["forgetting_time"], 48 * 3600)
    assert holds(press["intervals"]["fastest_time"], 80)
    assert [paint[key] for key in (*KEYS[1:], "experience")] == [0, None, None, 12]


def test_the_chart_has_readings_curve_breaks_and_outliers(sample):
    weld = fit_chart(sample).axes[1]
    lines = [(line.get_label(), line.get_xdata()) for line in weld.lines]
    assert [x[0] for label, x in lines if label == "Break"] == [15.5, 30.5]
    assert len(dict(lines)["Reading"]) == 44
    assert list(dict(lines)["Left out"]) == [9]
    assert "Fitted curve" in dict(lines)


SHOPS = {
    "mixed.toml": """parts = 9\ndue_date = "9 h"\nmachines = [
        {name = "Saw", setup = "3 min", unit_time = "40 s", learning = 0.1},
        {name = "WELD", setup = "2 min", unit_time = "0:04:00", learning = 0.1},
        {name = "press", setup = "2 min", unit_time = "3 min", learning = 0.1}]""",
    "shop.json": """{"formulation": "published", "parts": 9, "due_date": 9, "time_unit": "h",
        "machines": [{"name": "Press", "setup": 0.1, "unit_time": 0.05}]}""",
    "german.csv": "formulation = published\nname;Rüstzeit (min);unit_time (s);;parts;9\n"
    "Saw;2,5;40;;due_date (h);9\nPress;3;100\n",
    "rates.csv": "name,setup (min),output (parts/h),learning\nSaw,3,60,0.1\nPress,3,20,0.1\n",
    "across.tsv": "time_unit\tmin\n\nname\tSaw\tPress\nsetup\t1\t2\nunit_time\t3\t4\n",
}


@pytest.mark.parametrize("ending", [".toml", ".json", ".csv", ".tsv", ".xlsx"])
@pytest.mark.parametrize("name", SHOPS)
def test_a_copy_has_the_fitted_values_and_keeps_the_rest(sample, name, ending):
    order = {"parts": 9, "due_date": "9 h"}
    source = written(name, SHOPS[name])
    changed = sample.write_shop(source, f"new{ending}")
    assert source.read_text(encoding="utf-8") == SHOPS[name]
    old, new = (load_instance(f, **order).replace(time_unit="s") for f in (name, f"new{ending}"))
    assert new.formulation == "physical"
    assert "learning_rate" not in str(remarks(new))
    fits = {machine.name.lower(): machine for machine in sample.machines}
    assert changed == [machine.name for machine in old.machines if machine.name.lower() in fits]
    for before, after in zip(old.machines, new.machines, strict=True):
        source = fits.get(before.name.lower(), before)
        assert after.setup == approx(before.setup)
        for key in (*KEYS, "experience"):
            assert (getattr(after, key) or 0) == approx(getattr(source, key) or 0, rel=1e-5)


def test_a_workbook_keeps_its_other_cells_and_parts_a_merged_one(sample):
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    sheet.append(["name", "setup (min)", "unit_time (min)", "learning_rate", "Remarks"])
    sheet.append(["Press", 3, 2, 0.9, "new die"])
    sheet.append(["Saw", 3, 2])
    sheet.merge_cells("D2:D3")
    workbook.create_sheet("Costs").append([2, "=A1*2"])
    workbook.save("shop.xlsx")
    sample.write_shop("shop.xlsx", "new.xlsx")
    new = openpyxl.load_workbook("new.xlsx")
    assert new.active["C2"].value == approx(sample.machines[0].unit_time / 60, rel=1e-5)
    assert [new.active[cell].value for cell in ("D3", "E2")] == [0.9, "new die"]
    assert new["Costs"]["B1"].value == "=A1*2"


@pytest.mark.parametrize("kind", [".toml", ".csv"])
def test_a_name_like_a_formula_stays_text_and_reads_back(sample, kind):
    names = ["=1+1", "-Saw", "@Drill", "Press"]
    machines = "".join(f'{{name = "{name}", setup = 1, unit_time = 2}},' for name in names)
    written("shop.toml", f'parts = 9\ndue_date = 99\ntime_unit = "s"\nmachines = [{machines}]')
    written("shop.csv", "name,setup (s),unit_time (s)\n" + ",1,2\n".join([*names, ""]))
    sample.write_shop(f"shop{kind}", "new.csv")
    sample.write_shop("new.csv", "newer.csv")
    for copy in ("new.csv", "newer.csv"):
        assert "\n'=1+1," in Path(copy).read_text(encoding="utf-8")
        assert [m.name for m in load_instance(copy, parts=9, due_date=99).machines] == names


@pytest.mark.parametrize(("first", "second"), [(".toml", ".csv"), (".xlsx", ".json")])
def test_a_copy_keeps_breaks_and_shifts_by_day(cli, sample, first, second):
    cli("init", f"shop{first}")
    sample.write_shop(f"shop{first}", f"new{second}")
    assert load_instance(f"new{second}").calendar == load_instance(f"shop{first}").calendar


def test_one_list_of_columns_serves_the_timings_and_the_shop(cli):
    timings = written("t.csv", "Observed (s),Rated\n" + "60,1\n" * 5)
    shop = written("shop.csv", "setup (s),Takt (s)\n5,50\n")
    columns = ["time=Observed (s)", "unit_time=Takt (s)", "ignore=Rated"]
    flags = [word for column in columns for word in ("--column", column)]
    assert cli("fit", timings, "--into", shop, "--out", "new.csv", *flags).code == 0
    assert "5,60," in Path("new.csv").read_text(encoding="utf-8")


def test_a_gradient_that_cannot_be_told_is_null_and_leaves_the_shop_with_none(cli):
    rows = "".join(f"{5000 + n},{time:.2f}\n" for n, time in enumerate(noisy([8] * 20)))
    shop = written("shop.csv", "setup,unit_time,learning\n5,50,0.3\n")
    ran = cli(
        "fit", written("t.csv", "part,time\n" + rows), "--json", "--into", shop, "--out", "new.csv"
    )
    assert ran.json["machines"][0]["learning"] is None
    assert "its learning is left out" in ran.err
    assert load_instance("new.csv", parts=1, due_date=99).machines[0].learning == 0


@pytest.mark.parametrize(("stated", "kept"), [(200, False), (1e9, True)])
def test_a_stale_value_never_contradicts_the_fit(stated, kept):
    times = noisy(true_times(40, {}, 10, 0.3)[0])
    fitted = fit({"time": times, "break_before": [0] * 20 + [100] + [0] * 19})
    shop = f"name,setup,unit_time,fastest_time,forgetting_time\nSaw,1,9,8,{stated}\n"
    with pytest.warns(InputWarning) as heard:
        fitted.write_shop(written("shop.csv", shop), "new.csv")
    saw = load_instance("new.csv", parts=1, due_date=99).machines[0]
    assert (saw.fastest_time, saw.forgetting_time) == (0, stated if kept else None)
    said = " ".join(str(warning.message) for warning in heard)
    assert "fastest_time = 8 is left out" in said
    assert ("is kept" if kept else "contradict") in said


@pytest.mark.parametrize(
    ("shop", "cause"),
    [
        ("name,setup,unit_time\nPress,1,2\n", "states no unit"),
        ("name,setup (days),unit_time (days)\nPress,1,2\n", "no fixed working length"),
        ("name,setup (s),unit_time (s)\nSaw,1,2\n", "no machine called 'Press'"),
        ("name,setup (s),unit_time (s)\nPress,1,2\nPress,1,3\n", "several machines"),
    ],
)
def test_a_shop_that_does_not_fit_is_refused(sample, shop, cause):
    with pytest.raises(InputError, match=cause):
        sample.write_shop(written("shop.csv", shop), "new.csv")
    assert [path.name for path in Path().iterdir()] == ["shop.csv"]


def test_doubts_about_a_shop_are_named(cli):
    timings = written("t.csv", "machine,time\n" + "Saw,90\nDril,5\n" * 5)
    shop = "deterioration,0.01\nname,setup (min),unit_time (min)\nSaw,1,2\nDrill,1,2\n"
    said = cli("fit", timings, "--into", written("shop.csv", shop), "--out", "new.csv").err
    for words in ("Did you mean 'Drill'", "no unit", "check the units", "physical", "on top of"):
        assert words in said


@pytest.mark.parametrize("out", ["shop.csv", "./t.csv", "link.csv", "new.pdf", None])
def test_an_input_is_never_overwritten(cli, out):
    texts = {"t.csv": "time\n" + "5\n" * 5, "shop.csv": "setup,unit_time\n1,2\n"}
    for name, text in texts.items():
        written(name, text)
    Path("link.csv").hardlink_to("shop.csv")
    assert cli("fit", "t.csv", "--into", "shop.csv", *["--out", out] * bool(out)).code == 2
    assert {name: Path(name).read_text() for name in texts} == texts
