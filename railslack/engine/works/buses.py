"""When the buses of a measure leave."""

from collections.abc import Collection, Iterator
from itertools import accumulate, count

import numpy as np

from railslack.engine.clock import DAY_S, as_seconds
from railslack.engine.limits import within_limit
from railslack.engine.plan.records import Stop, Train
from railslack.engine.plan.timetable import Timetable, timetable_of
from railslack.engine.text import Text
from railslack.engine.works.measures import Bus

# From the first station, and from the last.
Departures = tuple[list[float], list[float]]


def _listed(bus: Bus, default_s: float) -> Departures:
    if bus.departures or bus.departures_back:
        return list(map(as_seconds, bus.departures)), list(map(as_seconds, bus.departures_back))
    return [default_s], [default_s]


def fits_period(bus: Bus, period_s: float) -> bool:
    return not bus.headway_s or period_s % bus.headway_s == 0


def in_period(bus: Bus, period_s: float) -> Departures:
    """The departures of a periodic plan, which all come round again."""

    def repeated(times_s: list[float]) -> list[float]:
        steps_s = np.arange(0, period_s, bus.headway_s or period_s).tolist()
        every_s = [time_s + step_s for time_s in times_s for step_s in steps_s]
        return sorted({time_s % period_s: time_s for time_s in reversed(every_s)}.values())

    out, back = _listed(bus, 0)
    return repeated(out), repeated(back)


def on_day(bus: Bus, service_s: tuple[float, float], period_s: float | None) -> Departures:
    """The departures of a day, where trains run during `service_s`. `period_s` is that of a plan which was unrolled.

    In such a plan a departure is a time within the period, unless the bus has hours and it lies beyond the first one.
    """
    first_s, last_s = service_s

    def own(times_s: list[float]) -> list[float]:
        is_periodic = period_s and (bus.time_of_day is None or max(times_s, default=0) < period_s)
        if step_s := bus.headway_s or (period_s if is_periodic else None):
            within_limit("frequency_trains", len(times_s) * 2 * DAY_S / step_s, Text("buses"))
        every_s: list[float] = []
        for time_s in times_s:
            if time_s < first_s - 3600 and time_s + DAY_S <= last_s + 3600 and not step_s:
                time_s += DAY_S  # the night after, while the last trains still run
            if step_s is None:
                every_s.append(time_s)
                continue
            # A bus that is given in clock times starts with them, and any other runs whenever trains do.
            from_s = time_s if time_s >= first_s - 3600 and not is_periodic else first_s + (time_s - first_s) % step_s
            every_s += np.arange(from_s, max(last_s, from_s) + 1e-6, step_s).tolist()
        return sorted({time_s for time_s in every_s if bus.holds_at(time_s)})

    out, back = _listed(bus, bus.hours_s[0])
    if (
        bus.headway_s
        and bus.time_of_day
        and bus.hours_s[0] > bus.hours_s[1]
        and not (bus.departures + bus.departures_back)
    ):
        out = back = [bus.hours_s[0] % bus.headway_s]  # hours over midnight also hold in the day's first morning
    return own(out), own(back)


def in_core(day: Departures, start_s: float, period_s: float) -> Departures:
    """Those of a day's departures that lie in the period and repeat, as for trains."""

    def own(times_s: list[float]) -> list[float]:
        inside = (time_s for time_s in times_s if start_s <= time_s < start_s + period_s)
        return [time_s for time_s in inside if any(abs(abs(other - time_s) - period_s) <= 60 for other in times_s)]

    return own(day[0]), own(day[1])


def timetable_for(bus: Bus, departures: Departures, taken: Collection[str]) -> Timetable:
    numbers = (name for index in count(1) if (name := f"{bus.line} {index}") not in taken)

    def trains() -> Iterator[Train]:
        for way, own in zip((1, -1), departures, strict=True):
            for departure_s in own:
                times_s = list(accumulate(bus.run_s[::way], initial=departure_s))
                last = len(times_s) - 1
                stops = tuple(
                    Stop(name, time_s if index else None, time_s if index < last else None)
                    for index, (name, time_s) in enumerate(zip(bus.stations[::way], times_s, strict=True))
                )
                yield Train(next(numbers), stops, category="Bus", line=bus.line, headway_s=0)

    return timetable_of(trains())
