"""What a forecast rests on: inputs, assumptions, method and uncertainty."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath

from railslack.engine.analyses.dispatch_words import rule_in_words
from railslack.engine.analyses.forecast import Forecast
from railslack.engine.delays.model import DelayModel, Scope
from railslack.engine.plan.plan import Plan
from railslack.engine.text import joined
from railslack.reports.page import Basis
from railslack.reports.words import Words

_RULES = 8


def files_of(plans: Sequence[Plan], delays: DelayModel | None = None) -> set[str]:
    own = [delays.origin_of(0).file] if delays else []
    return {file for plan in plans for file in plan.files} | set(filter(None, own))


def file_list(w: Words, files: Iterable[str]) -> list[str]:
    """A report is handed round, so it names files without their folders."""
    names = sorted({PurePath(file).name for file in files})
    return [w("Files: {names}.", names=joined(", ", names))] if names else []


def counts(w: Words, by_kind: Mapping[str, int]) -> str:
    return ", ".join(f"{w.term(kind)} {w.number(count)}" for kind, count in by_kind.items() if count) or "–"


def _delays(w: Words, model: DelayModel) -> list[str]:
    usual = model.defaults
    found = [
        w(
            "Where the plan gives no minimum: running margin {margin}, dwell {dwell}, turn {turn}, headway {headway}.",
            margin=w.percent(usual.running_margin),
            dwell=w.seconds(usual.min_dwell_s),
            turn=w.seconds(usual.min_turn_s),
            headway=w.seconds(usual.headway_s) if usual.headway_s else w("not counted"),
        )
    ]
    if fitted := model.fitted:
        span = {"days": fitted.days, "first": w.date(fitted.first_day), "last": w.date(fitted.last_day)}
        return [w("Primary delays are fitted to {days} days from {first} to {last}.", **span), *found]
    for rule in model.delay[:_RULES]:
        scope = [
            ("–" if key in ("section", "time_of_day") else ", ").join(value)
            for key in Scope.model_fields
            if key != "on" and (value := getattr(rule, key))
        ]
        where = w.term(rule.on) + (f" ({'; '.join(scope)})" if scope else "")
        size = f", ⌀\N{NO-BREAK SPACE}{w.seconds(rule.mean_s)}" if rule.mean_s else ""
        law = w.term(rule.distribution) + size
        found.append(
            w("Primary delay, {where}: in {share} of cases; {law}.", where=where, share=w.percent(rule.share), law=law)
        )
    if len(model.delay) > _RULES:
        found.append(w("The delay file has {count} more rules.", count=w.number(len(model.delay) - _RULES)))
    return found


def _days(w: Words, model: DelayModel) -> str:
    days = w("Primary delays are independent of one another.")
    if model.day_factor and model.day_factor.sd:
        days = w(
            "Whole days differ: a factor for each day, with mean 1 and standard deviation {sd}, scales the chances of "
            "its primary delays.",
            sd=w.number(model.day_factor.sd, 2),
        )
    control = (
        w("The control room follows the rules below. Beyond them, trains keep their order, and wait for unit and crew.")
        if model.dispatch
        else w("Nobody dispatches: trains keep their order, and wait for unit and crew.")
    )
    return f"{days} {control}"


def of_forecasts(w: Words, variants: Mapping[str, Forecast]) -> Basis:
    first = next(iter(variants.values()))
    s, options = first.summary(), first._propagation.options
    inputs = file_list(w, files_of([result.plan for result in variants.values()], first.delays))
    if s.date:
        inputs.append(w("Operating day: {date}.", date=w.date(s.date)))
    for name, result in variants.items():
        size = {"trains": w.number(result._check.trains), "events": w.number(result._check.events)}
        links = counts(w, result._check.links)
        inputs.append(w("{name}: {trains} trains, {events} events. Links: {links}.", name=name, links=links, **size))
    assumptions = [
        w("An arrival is punctual if it is less than {limit} late.", limit=w.minutes(s.punctual_under_s)),
        *_delays(w, first.delays),
        _days(w, first.delays),
        *(w(rule_in_words(rule)) for rule in first.delays.dispatch),
    ]
    days = w.number(s.samples)
    if s.method == "simulation":
        method = w("Simulation of {days} days, with the seed {seed}.", days=days, seed=options.seed)
        doubt = w("± is the 95 % sampling interval.")
    elif s.method == "observed":
        method, doubt = w("Observed delay curves are carried over the added crew links."), w("It is not quantified.")
    elif s.samples:
        method = w(
            "Convolution on a grid of {step}, checked against {days} simulated days.",
            step=w.seconds(options.step_s),
            days=days,
        )
        doubt = w("± is the gap to that simulation plus its 95 % sampling interval.")
    else:
        method = w("Convolution on a grid of {step}, not checked by simulation.", step=w.seconds(options.step_s))
        doubt = w("It is not quantified.")
    caveat = w(
        "The choice of the delay model is not covered. Figures for single links and trains are less certain "
        "than totals."
    )
    return Basis(inputs, assumptions, [method], [doubt, caveat])
