"""What must be said beside a ranking by delay: who does less, and who breaks the working-time rules."""

from collections.abc import Iterator, Mapping, Sequence

from railslack.engine.analyses.same_work import WorkDifference
from railslack.engine.diagnostics import NOWHERE, Diagnostic, counted, some, warning
from railslack.engine.plan.working_time import WorkingTime
from railslack.engine.text import Text, joined


def shifts_in_breach(rules: WorkingTime | None) -> int:
    return len({breach.shift for breach in rules.broken}) if rules else 0


def rules_broken(rules: WorkingTime | None) -> str:
    """Return a sentence for a verdict, or nothing where no rule is broken."""
    count = shifts_in_breach(rules)
    return Text("Working-time rules are broken in {shifts}.", shifts=counted(count, "shift")) if count else ""


def rules_broken_by(rules: Mapping[str, WorkingTime | None]) -> str:
    """Likewise for variants, by their names."""
    parts = [
        Text("{shifts} of {name}", shifts=counted(count, "shift"), name=name)
        for name, own in rules.items()
        if (count := shifts_in_breach(own))
    ]
    return Text("Working-time rules are broken in {shifts}.", shifts=some(parts)) if parts else ""


def more_legal(leader: str, rules: Mapping[str, WorkingTime | None], work: Sequence[WorkDifference]) -> str | None:
    """Return the first variant with fewest breaches, if that is fewer than the leader's and not for doing less."""
    idle = {difference.variant for difference in work if difference.unfair} - {leader}
    breaches = {name: len(own.broken) for name, own in rules.items() if own and name not in idle}
    fewest = min(breaches, key=breaches.__getitem__, default=leader)
    return fewest if breaches.get(fewest, 0) < breaches.get(leader, 0) else None


def _by_pair(work: Sequence[WorkDifference]) -> dict[tuple[str, str], list[WorkDifference]]:
    pairs: dict[tuple[str, str], list[WorkDifference]] = {}
    for difference in work:
        pairs.setdefault((difference.variant, difference.than), []).append(difference)
    return pairs


def _in_words(variant: str, than: str, own: Sequence[WorkDifference]) -> Text:
    what = joined("; ", [difference.description for difference in own])
    return Text("Compared with {than}, {variant} has {what}.", variant=variant, than=than, what=what)


def work_in_words(leader: str, work: Sequence[WorkDifference]) -> Iterator[str]:
    """Yield a sentence for each two variants that differ, the leader's shortcomings first."""
    for (variant, than), own in sorted(_by_pair(work).items(), key=lambda pair: pair[0][0] != leader):
        yield _in_words(variant, than, own)


def work_warnings(work: Sequence[WorkDifference]) -> Iterator[Diagnostic]:
    fix = "Compare plans that cover the same work; the one that covers less looks too good."
    for pair, own in _by_pair(work).items():
        if unfair := [difference for difference in own if difference.unfair]:
            yield warning("variants-cover-different-work", NOWHERE, _in_words(*pair, unfair), fix)
