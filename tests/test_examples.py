"""The examples of research edits, each against a shop that needs no edit, and the notebook."""

from itertools import permutations

from helpers import EXAMPLES, small_shop, with_machines
from pytest import approx

from flowbatch.solvers import solve


def test_the_best_assignment_is_the_best_of_all_six():
    shop = with_machines(small_shop("physical", deterioration=0), forgetting_time=[None] * 3)
    pace = {"a": (1.0, 0.7, 1.1), "b": (0.9, 0.85, 1.0), "c": (1.2, 1.3, 1.15)}

    def flow_time(order):
        times = [pace[who][j] * shop.machines[j].unit_time for j, who in enumerate(order)]
        return solve(with_machines(shop, unit_time=times), batches=2).flow_time

    least, order = min((flow_time(order), order) for order in permutations(pace))
    edit = EXAMPLES / "operator_assignment.py"
    result = solve(shop, batches=2, extend=edit, parameters={"pace": pace})
    assert result.flow_time == approx(least)
    assert [result.values[f"works[{who},{j}]"] for j, who in enumerate(order, 1)] == [1, 1, 1]


def test_a_holding_cost_at_equal_rates_is_the_flow_time():
    shop, edit = small_shop(), EXAMPLES / "holding_cost.py"
    result = solve(shop, batches=4, extend=edit, parameters={"finished": 1, "per_setup": 2})
    assert result.values["setup_cost"] == 24
    assert result.objective == approx(sum(result.values.values()))
    assert result.objective - 24 == approx(solve(shop, batches=4).flow_time)


def test_preprocessing_is_one_more_machine_until_parts_deteriorate():
    shop, edit = small_shop("physical", deterioration=0), EXAMPLES / "preprocessing.py"
    step = {"per_part": 1, "loading": 20}
    longer = shop.replace(machines=[{"name": "Oven", "setup": 20, "unit_time": 1}, *shop.machines])
    result = solve(shop, batches=3, extend=edit, parameters=step)
    assert result.objective == approx(solve(longer, batches=3).flow_time)

    def waits(m):
        m.rests[2].setlb(30)

    worn = solve(shop, deterioration=0.01, batches=3, extend=[edit, waits], parameters=step)
    wear = worn.schedule.wear[0, 1]
    assert 2 * (wear + 0.005 * wear**2) == approx(30)
