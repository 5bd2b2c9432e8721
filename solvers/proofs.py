"""Add to a result what the bounds prove about it."""

from dataclasses import replace

from .bound import lead_time_bound, lower_bound
from .result import Result
from .settings import Settings


def with_proofs(result: Result, settings: Settings) -> Result:
    """A bound on F if it was asked for, and on the lead time if no schedule was found."""
    if result.edited or result.status == "interrupted":
        reason = "an edit can void its argument" if result.edited else "the run was interrupted"
        withheld = (f"The lower bound over every N is withheld: {reason}.",) * settings.bound
        return replace(result, warnings=result.warnings + withheld)
    if result.status == "not_found" and result.shortest_lead_time is not None:
        least = lead_time_bound(result.instance)
        proven = least > result.instance.due_date
        result = replace(
            result, lead_time_bound=least, status="infeasible" if proven else "not_found"
        )
    if settings.bound and result.status != "infeasible":
        result = replace(result, lower_bound=lower_bound(result.instance), bound_scope="every N")
    return result
