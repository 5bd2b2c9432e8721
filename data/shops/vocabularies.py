"""The columns of a shop's two tables: that of its machines, and that of its orders."""

from dataclasses import replace

from ..settling import BY_ITEM_KEYS
from ..tables.vocabulary import ITEM, Column, Vocabulary
from .settings import SETTINGS

ITEM_IN_A_SHOP = replace(ITEM, words=f"{ITEM.words}|part no|part number")  # timings count by these
# Settings that may differ by item, and so may be a column of either table.
OF_AN_ITEM = [replace(each, aside=True) for each in SETTINGS.columns if each.name in BY_ITEM_KEYS]
TIMES_BY_ITEM = "Times that differ by item need a column item, and a row for each machine and item."
ORDERS = Vocabulary(
    Column(
        "order",
        "name",
        "order name|name|order id|work order|job|job id|po|purchase order|sales order|"
        "production order|customer order|wo|auftrag",
        "id",
    ),
    ITEM_IN_A_SHOP,
    Column(
        "parts",
        "count",
        "number of parts|quantity|qty|order quantity|order qty|order size|pieces|pcs|units|menge|"
        "stückzahl|ordered qty|qty ordered|ordered quantity|quantity ordered",
        required=True,
    ),
    Column(
        "due_date",
        "moment",
        "due|deadline|delivery date|delivery|date due|due by|ship date|required date|required by|"
        "need date|needed by|liefertermin",
        required=True,
    ),
    Column(
        "release_date",
        "moment",
        "release|earliest start|earliest start date|not before|material date|material available|"
        "material arrives|material arrival|material ready|available from",
    ),
    Column("weight", "number", "holding weight|cost weight"),
    *OF_AN_ITEM,
    entry="order",
)
MACHINES = Vocabulary(
    Column(
        "name",
        "name",
        "machine|machine name|station|station name|workstation|work centre|work center|operation|"
        "operation name|process|process step|resource|equipment|stage|step|maschine|arbeitsplatz",
    ),
    Column(
        "setup",
        "time",
        "setup time|changeover|changeover time|c/o|c/o time|setting time|make ready|"
        "make ready time|rüstzeit",
        required=True,
        if_several=TIMES_BY_ITEM,
    ),
    Column(
        "unit_time",
        "part_time",
        "cycle time|cycle|c/t|run time|run|processing time|process time|processing|operation time|"
        "op time|piece time|part time|time per part|time per piece|time per unit|standard time|"
        "std time|smv|sam|stückzeit|zykluszeit",
        required=True,
        if_several=TIMES_BY_ITEM,
    ),
    Column("learning", "number", "learning gradient|learning exponent|learning index"),
    Column("learning_rate", "rate", "learning curve|learning curve rate|learn rate"),
    Column("forgetting_time", "time", "forgetting"),
    Column("fastest_time", "part_time", "fastest|fastest cycle time"),
    Column("experience", "count", "operator experience|prior experience"),
    Column(
        "operators",
        "count",
        "number of operators|no of operators|operator count|crew size|crew|workers|"
        "number of workers|no of workers|manpower|manning|headcount",
        aside=True,
    ),
    Column(
        "transfer_time",
        "time",
        "transport time|move time|travel time|transit time|transfer|transport|transportzeit",
        aside=True,
    ),
    ITEM_IN_A_SHOP,
    *OF_AN_ITEM,
    neighbour=ORDERS,
)
