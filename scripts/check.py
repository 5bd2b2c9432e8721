"""`flowbatch check`: say how a shop or timings are read, or check a saved result."""

from dataclasses import replace
from pathlib import Path

from ..data import InputError
from ..data.errors import noting_warnings
from ..data.files import TABLE_ENDINGS
from ..data.instance import remarks
from ..data.sources import read_source
from ..data.text import read_json
from ..reports.inputs import print_shop, print_timings
from ..solvers.resultfile import MAX_BYTES
from .command import FOUND, NONE_FOUND, unseen
from .flags import EditFlags, ShopFlags, parse_columns
from .saved import print_check


def run_check(source: str, shop: ShopFlags, edit: EditFlags) -> int:
    path = Path(source)
    if _is_a_result(path, shop.encoding):
        if shop != ShopFlags():
            raise InputError(f"{source}: this is a result, and a shop's flags cannot change it")
        return FOUND if print_check(path, edit) else NONE_FOUND
    if edit != EditFlags():
        raise InputError(f"{'--extend' if edit.extend else '--set'}: is for a .sol file")
    if _is_timings(path, shop):
        from ..data.timings import read_timings

        with noting_warnings() as warned:
            timings = read_timings(path, shop.encoding, parse_columns(shop.column))
        print_timings(timings, unseen(warned))
    else:
        file = read_source(source, **shop.keywords())
        instance = file.instance(**file.stand_ins() if file.may_lack_orders else {})
        print_shop(file, instance, unseen(remarks(instance)))
    return FOUND


def _is_a_result(path: Path, encoding: str | None) -> bool:
    if path.suffix.lower() != ".json":
        return path.suffix.lower() == ".sol"
    content = read_json(path, MAX_BYTES, encoding)
    return not (isinstance(content, dict) and content.keys() & {"machines", "parts", "due_date"})


def _is_timings(path: Path, shop: ShopFlags) -> bool:
    """A table is timings unless a flag, a key of --column or its own cells belong to a shop."""
    has_shop_flags = replace(shop, encoding=None, column=None) != ShopFlags()
    if has_shop_flags or path.suffix.lower() not in TABLE_ENDINGS:
        return False
    from ..data.shops.machines import looks_like_a_shop
    from ..data.shops.orders import has_only_orders
    from ..data.timings import divide_choices

    for_timings, for_a_shop = divide_choices(parse_columns(shop.column))
    if for_timings.keys() != for_a_shop.keys():
        return not for_a_shop.keys() - for_timings.keys()
    return not (looks_like_a_shop(path, shop.encoding) or has_only_orders(path, shop.encoding))
