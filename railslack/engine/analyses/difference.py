"""How one variant differs from another, and when that is too little to call."""

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.phrases import plus_minus
from railslack.engine.propagation.methods import NEGLIGIBLE_S

# No delay model is good enough to tell plans apart that differ by less than this share of their mean delay.
SMALLEST_DIFFERENCE = 0.0025


class Difference(Summary):
    """A variant less another. Uncertainties are as in `Forecast`, and small since random numbers are shared."""

    mean_delay_s: float
    mean_delay_uncertainty_s: float | None  # the method "observed" has none
    punctuality: float
    punctuality_uncertainty: float | None
    too_small_to_call: bool


def facts_of_lead(best: str, second: str, lead: Difference) -> dict[str, object]:
    doubt = plus_minus(lead.mean_delay_uncertainty_s)
    return {"best": best, "second": second, "lead_s": lead.mean_delay_s, "doubt": doubt}


def is_too_small(change_s: float, doubt_s: float | None, mean_delay_s: float) -> bool:
    return bool(abs(change_s) <= max(doubt_s or 0, NEGLIGIBLE_S, SMALLEST_DIFFERENCE * mean_delay_s))
