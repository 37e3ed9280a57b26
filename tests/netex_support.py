"""Short ways to write NeTEx, in as few elements as it takes. The week is that of Monday 2 March 2026."""

import railslack as rs
from tests.support import fixed, model, write


def tag(name, *children, **attributes):
    marks = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{marks}>{''.join(map(str, children))}</{name}>"


def tags(**values):
    """Names that end in Ref become references."""
    return "".join(tag(name, ref=value) if name.endswith("Ref") else tag(name, value) for name, value in values.items())


def between(first, last):
    return tag("ValidBetween", tags(FromDate=f"2026-03-{first:02}", ToDate=f"2026-03-{last:02}"))


def day_type(name, first="2026-03-02", last="2026-03-08", **more):
    period = tag("UicOperatingPeriod", tags(FromDate=first, ToDate=last, **more), id=f"{name}-period")
    assignment = tag("DayTypeAssignment", tags(OperatingPeriodRef=f"{name}-period", DayTypeRef=name))
    return tag("DayType", id=name) + period + assignment


def journey(name, route, *more, days="daily", within=None, element="ServiceJourney", **attributes):
    """The route is "A 8:00, B 8:10 8:12, C 0:20/1", with day offsets after a slash. `within` adds to calls."""

    def event(kind, text, extra=""):
        time, _, day = text.partition("/")
        return tag(kind, tags(Time=time, **({"DayOffset": day} if day else {})), extra)

    calls = []
    for point, *times in map(str.split, route.split(", ")):
        own = (within or {}).get(point, "")
        events = event("Arrival", times[0]) + event("Departure", times[-1], own * ("Duty" in own)) if times else ""
        calls.append(tag("Call", tags(ScheduledStopPointRef=point), events, own * ("Duty" not in own)))
    day_types = tag("dayTypes", tags(DayTypeRef=days)) if days else ""
    return tag(element, *more, day_types, tag("calls", *calls), id=name, **attributes)


def listing(*names):
    return tag("journeys", *(tags(ServiceJourneyRef=name) for name in names))


def interchange(feeder="1", connector="2", at="B", id="x", **terms):
    ends = {"FromPointRef": at, "ToPointRef": at, "FromJourneyRef": feeder, "ToJourneyRef": connector}
    return tag("ServiceJourneyInterchange", tags(**{"Guaranteed": "true", **ends, **terms}), id=id)


def every(minutes, first, last):
    times = tags(FirstDepartureTime=first, LastDepartureTime=last, ScheduledHeadwayInterval=f"PT{minutes}M")
    return tag("frequencyGroups", tag("HeadwayJourneyGroup", times, id=f"every-{first}"))


def reading_in(folder):
    def read(*elements, date="2026-03-02", calendar=None, **options):
        points = [tag("ScheduledStopPoint", tags(Name=name), id=name) for name in "ABCD"]
        text = tag("PublicationDelivery", tag("GeneralFrame", *points, calendar or day_type("daily"), *elements))
        return rs.read_plan(write(folder, "plan.xml", text), date=date, **options)

    return read


def mean_s(plan, late="1"):
    """The mean delay of arrivals if one train starts 600 s late. A unit needs 180 s to turn unless the file says."""
    return rs.forecast(plan, model(fixed("entry", 600, train=[late]), min_turn_s=180), method="simulation").mean_delay_s


def held(plan):
    return sorted((c.feeder, c.connector) for c in plan.timetable.connections)


IN, OUT = journey("1", "A 8:00, B 8:30"), journey("2", "B 8:35, C 9:00")
EVENING = journey("1", "A 23:25, B 23:55")


def place(name, *points, more=""):
    assignments = [tag("PassengerStopAssignment", tags(ScheduledStopPointRef=p, StopPlaceRef=name)) for p in points]
    return tag("StopPlace", tags(Name=name), more, id=name) + "".join(assignments)
