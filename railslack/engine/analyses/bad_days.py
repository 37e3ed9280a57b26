"""Whether the ranking of a comparison also holds on bad days."""

from collections.abc import Sequence

import numpy as np

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.difference import Difference, facts_of_lead, is_too_small
from railslack.engine.analyses.whole_days import bad_days_of
from railslack.engine.propagation.methods import Z_95
from railslack.engine.propagation.simulation import Simulation
from railslack.engine.text import Sentence, Text

_LEAST_BAD_DAYS = 10


class BadDaysVariant(Summary):
    """How one crew plan runs on the bad days."""

    name: str
    punctuality: float
    mean_delay_s: float
    difference: Difference | None  # from the reference


class BadDays(Summary):
    """The tenth of the simulated days with most delay in all variants together, so that the choice favours none."""

    verdict: Sentence
    holds: bool  # the same variant has least delay as over all days, or both are too close to call
    least_delay: str | None  # None if that is too close to call
    days: int
    variants: list[BadDaysVariant]


def bad_days(simulation: Simulation, names: Sequence[str], leader: str | None) -> BadDays | None:
    """`leader` has least delay over all days, unless that is too close to call."""
    daily = bad_days_of(simulation)
    if (days := daily.shape[2]) < _LEAST_BAD_DAYS:
        return None
    mean_s, late = daily.mean(axis=2)

    def difference(index: int, less: int) -> Difference:
        change = daily[:, index] - daily[:, less]
        (change_s, later), (doubt_s, doubt) = change.mean(axis=1), Z_95 * change.std(axis=1, ddof=1) / days**0.5
        return Difference(
            mean_delay_s=change_s,
            mean_delay_uncertainty_s=doubt_s,
            punctuality=0 - later,
            punctuality_uncertainty=doubt,
            too_small_to_call=is_too_small(change_s, doubt_s, mean_s[less]),
        )

    first, second = np.argsort(mean_s, kind="stable")[:2].tolist()
    lead = difference(second, first)
    least = None if lead.too_small_to_call else names[first]
    variants = [
        BadDaysVariant(
            name=name,
            punctuality=1 - late[index],
            mean_delay_s=mean_s[index],
            difference=difference(index, 0) if index else None,
        )
        for index, name in enumerate(names)
    ]
    verdict = _verdict_on_bad_days(names[first], names[second], lead, least == leader)
    return BadDays(verdict=verdict, holds=least == leader, least_delay=least, days=days, variants=variants)


def _verdict_on_bad_days(best: str, second: str, lead: Difference, holds: bool) -> Text:
    facts = facts_of_lead(best, second, lead)
    if lead.too_small_to_call:
        finding = Text("{best} and {second} differ by only {lead_s:.1f}{doubt} s in mean delay", **facts)
    else:
        finding = Text("{best} has {lead_s:.1f}{doubt} s less mean delay than {second}", **facts)
    if holds:
        return Text("That also holds on bad days: on the worst tenth, {finding}.", finding=finding)
    if lead.too_small_to_call:
        return Text("On bad days it is too close to call: on the worst tenth, {finding}.", finding=finding)
    return Text("Bad days give another ranking: on the worst tenth, {finding}.", finding=finding)
