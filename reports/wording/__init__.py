"""What a result says, in the words that the terminal, the workbook and the web page share."""

from .plan import headline, plan_facts
from .solving import facts
from .words import number, plural, printable

__all__ = ["facts", "headline", "number", "plan_facts", "plural", "printable"]
