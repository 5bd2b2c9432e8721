"""`flowbatch check` on a shop or timings, and the starter, which it shows to be one shop."""

import pytest
from helpers import CASES, EXAMPLES, ROOT, written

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


def test_flags_that_do_not_suit_the_file_are_refused(cli):
    written("result.json", (ROOT / "tests/released/result-none.json").read_text(encoding="utf-8"))
    assert "this is a result" in cli("check", "result.json", "--parts", 5).err
    assert "is for a .sol" in cli("check", "paper:12", "--set", "a=1").err


@pytest.mark.parametrize("ending", [".json", ".csv", ".xlsx"])
def test_every_starter_with_orders_is_the_same_book_with_no_warning(cli, ending):
    for name in ("book.toml", f"book{ending}"):
        assert cli("init", "--orders", name).code == 0
    book = load_instance(f"book{ending}")
    assert (book, remarks(book)) == (load_instance("book.toml"), [])
    assert book.forget_when_closed


def test_a_book_is_shown_with_the_cells_of_each_item_and_order(cli):
    cli("init", "--orders", "book.csv")
    ran = cli("check", "book.csv", "--due", "1043=2027-03-04", "--operators", "Paint=3")
    for words in (
        "a shop of 3 machines, with 3 orders",
        "max_batch frame: batches of 12 or fewer F16",
        "unit_time frame: 20 min for a novice's first part D18",
        "operators a crew of 3 shares each batch --operators",
        "Order 1042 (A32)",
        "due_date Tue 2 Mar 2027, 14:30, after 960 min of working time D32",
        "due_date Thu 4 Mar 2027, 14:30, after 1,920 min of working time --due",
    ):
        assert words in ran.words


def test_machines_by_item_and_their_orders_are_each_shown_alone(cli):
    shop = written("shop.csv", "name,item,setup,unit_time\nSaw,a,5,1\nSaw,b,5,2\n")
    orders = written("orders.csv", "Order,Item,Qty,Due\nA,a,5,100\nB,b,6,200\n")
    assert "orders not given give --orders" in cli("check", shop).words
    assert "parts 6 parts C3" in cli("check", shop, "--orders", orders).words
    assert "holds orders and no machines" in cli("check", orders).err


@pytest.mark.parametrize("ending", [".json", ".csv", ".tsv", ".xlsx"])
def test_every_starter_is_the_same_shop_with_no_warning(cli, ending):
    for name in ("shop.toml", f"shop{ending}"):
        assert cli("init", name).code == 0
    shop = load_instance(f"shop{ending}")
    assert (shop, remarks(shop)) == (load_instance("shop.toml"), [])
    assert "Sat 6 Mar 08:00-10:00, 10:30-11:00" in cli("check", f"shop{ending}").words
