"""What a result says, in the words that the terminal, the workbook and the web page share."""

from .plan import headline as headline
from .plan import plan_facts as plan_facts
from .solving import facts as facts
from .words import number as number
from .words import plural as plural
from .words import printable as printable
