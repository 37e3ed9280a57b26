"""How delay passes along an activity on one day. The same rule for distributions is in `propagation.survival`.

An event's delay starts at 0, since no train runs early, and each activity into it is then taken in:

    delay = later_s(delay, waited_s(asked_s(before, primary, slack), max_wait))

These functions take arrays in Python, and single numbers in kernels, where they are inlined.
"""

from typing import Any

from railslack.engine.compiled import formula, larger, smaller


@formula
def asked_s(before_s: Any, primary_s: Any, slack_s: Any) -> Any:
    """Return the delay that an activity asks of its target. Below 0, that is the time it has to spare."""
    return before_s + primary_s - slack_s


@formula
def waited_s(asked_s: Any, max_wait_s: Any) -> Any:
    """Return how much of that the train grants. After its longest wait it leaves, and the link is missed."""
    return smaller(asked_s, max_wait_s)


@formula
def later_s(first_s: Any, second_s: Any) -> Any:
    """An event waits for all that it depends on."""
    return larger(first_s, second_s)
