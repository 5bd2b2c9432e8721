"""`flowbatch check` on a shop or timings, and the starter, which it shows to be one shop."""

import pytest
from helpers import CASES, EXAMPLES, written

from flowbatch.data import load_instance
from flowbatch.data.instance import remarks

FILES = CASES / "files"


def test_a_shop_is_shown_in_words_with_its_cells_and_its_first_week(cli):
    ran = cli("check", FILES / "lunch_row.csv", "--max-batch", 8, "--holidays", "2027-03-03")
    assert ran.code == 0
    for words in (
        "a shop of 2 machines",
        "parts 40 parts B1",
        "max_batch batches of 8 or fewer --max-batch",
        "min_batch batches of 1 or more default",
        "due_date Fri 5 Mar 2027, 14:00, after 1,800 min",
        "breaks 10:00-10:30 B7",
        "Machine 2: Drill (A12)",
        "unit_time 4 min for each part C12",
        "Tue 2 Mar 06:00-10:00, 10:30-14:00 7 h 30 min Wed 3 Mar closed",
        "Sun 7 Mar closed",
    ):
        assert words in ran.words
    assert max(map(len, ran.out.splitlines()[2:])) <= 80


def test_doubts_are_shown_and_refusals_exit_with_2(cli):
    assert "write it as 2027-03-08" in cli("check", FILES / "due_serial.csv").words
    ran = cli("check", FILES / "mmss_saved_by_excel.csv")
    assert (ran.code, ran.out) == (2, "")
    assert '--column "time (mm:ss:00)"="time (mm:ss)"' in ran.err


def test_a_table_that_leaves_its_order_to_flags_is_shown_all_the_same(cli):
    ran = cli("check", EXAMPLES / "machines.csv")
    assert ran.code == 0
    assert "parts not given give --parts" in ran.words
    assert "learning 90% curve, which is a gradient of 0.152 D2" in ran.words


def test_timings_are_shown_with_their_cells(cli):
    assert "11 to 20 1.01 min C3" in cli("check", FILES / "lots_qty.csv").words
    assert "2 98 s B3:C3" in cli("check", FILES / "start_end.csv").words
    assert "A21 break 57,600 s 21 110.6 s A22" in cli("check", FILES / "noisy_breaks.csv").words
    path = written("t.csv", "Setup,Takt\n5,60\n5,50\n")
    assert "time 'Takt' in B1" in cli("check", path, "--column", "time (s)=Takt").words


def test_flags_that_do_not_suit_the_file_are_refused(cli, example):
    written("result.json", example.to_json())
    assert "this is a result" in cli("check", "result.json", "--parts", 5).err
    assert "is for a .sol" in cli("check", "paper:12", "--set", "a=1").err


@pytest.mark.parametrize("ending", [".json", ".csv", ".tsv", ".xlsx"])
def test_every_starter_is_the_same_shop_with_no_warning(cli, ending):
    for name in ("shop.toml", f"shop{ending}"):
        assert cli("init", name).code == 0
    shop = load_instance(f"shop{ending}")
    assert (shop, remarks(shop)) == (load_instance("shop.toml"), [])
    assert "Sat 6 Mar 08:00-10:00, 10:30-11:00" in cli("check", f"shop{ending}").words
