"""A control room that looks at everything anew for each step, in clock times and without any short cut."""

from math import inf

from railslack.engine.plan.links import Kind


def plain_day(graph, rules, headway_s, drawn_s):
    """Return each event's time, the takeovers by rule, and the changes of order. The plan has no overtaking."""
    day, a, planned = graph.day, graph.activities, graph.day.planned_s
    into = [[row for row in range(len(a)) if a.target[row] == event] for event in range(day.events)]
    sections = {}
    for event in sorted(range(0, day.events, 2), key=planned.__getitem__):
        sections.setdefault((day.station[event], day.station[event + 1]), []).append(event)
    line = {event: own for own in sections.values() for event in own}
    free = {index: [-inf] * rule.count for index, rule in enumerate(rules) if rule.kind == "standby"}
    time, granted, coming, left, called, passes, clock = {}, {}, {}, {}, [0] * len(rules), 0, -inf

    gave_up = {}  # by event: the links whose trains had not come by the end of its longest wait

    def pools(row):
        wanted = {Kind.VEHICLE: "vehicle", Kind.CREW: "crew", Kind.SIGN_ON: "crew"}.get(a.kind[row])
        return [
            index
            for index in free
            if (rules[index].for_, rules[index].station) == (wanted, day.station_at(a.target[row]))
        ]

    def asks(row):
        source, due = a.source[row], planned[a.target[row]] + drawn_s[row] - graph.slack_s[row]
        return due if source < 0 else due + time[source] - planned[source] if source in time else inf

    def waits_for(row):
        return min(
            inf if row in gave_up.get(a.target[row], ()) else asks(row), planned[a.target[row]] + a.max_wait_s[row]
        )

    def otherwise_ready(event):
        rows = [row for row in into[event] if a.kind[row] != Kind.HEADWAY and not pools(row)]
        known = max(planned[event], *(waits_for(row) for row in rows if asks(row) < inf or a.max_wait_s[row] == inf))
        longest = max([known, *(waits_for(row) for row in rows)])
        return known if longest == known else longest if event in gave_up else inf

    def ready(event):
        return max([otherwise_ready(event), *(granted.get(row, inf) for row in into[event] if pools(row))])

    def behind(leader, event):
        if leader is None or not headway_s:
            return -inf
        gap_s = planned[event] - planned[leader]
        return time.get(leader, inf) + (min(headway_s, gap_s) if gap_s > 0 else headway_s)

    def steps():
        """Yield all that could be done, each with the time from which it can."""
        for event in (event for event in range(day.events) if event not in time):
            if otherwise_ready(event) == inf:
                rows = [
                    row for row in into[event] if a.kind[row] != Kind.HEADWAY and not pools(row) and asks(row) == inf
                ]
                if max(map(waits_for, rows)) < inf:
                    yield max(map(waits_for, rows)), event, "give up", rows
                continue
            for row in (row for row in into[event] if pools(row) and row not in granted):
                wanted = [
                    i for i in pools(row) if asks(row) > max(otherwise_ready(event), planned[event] + rules[i].after_s)
                ]
                offers = [
                    (max(otherwise_ready(event), planned[event] + rules[i].after_s, at), at, i, who)
                    for i in wanted
                    for who, at in enumerate(free[i])
                ]
                if offers and min(offers)[0] < asks(row):
                    yield min(offers)[0], event, "call", row, *min(offers)[2:]
                elif asks(row) < inf:
                    yield asks(row) if any(offer[0] == inf for offer in offers) else -inf, event, "own", row
            if ready(event) == inf:
                continue
            if event % 2:
                order = left[id(line[event - 1])]
                leader = order[order.index(event - 1) - 1] + 1 if order[0] != event - 1 else None
                if behind(leader, event) < inf:
                    yield -inf, event, "arrive", max(ready(event), behind(leader, event))
                continue
            ahead = [other for other in line[event][: line[event].index(event)] if other not in time]
            leaves = max(ready(event), behind(left.get(id(line[event]), [None])[-1], event))
            rule = next(
                (r for r in rules[::-1] if r.kind == "reorder" and day.station_at(event) in (r.station or "ABCD")), None
            )
            if not ahead or not headway_s:
                yield ready(event) if rule and headway_s else -inf, event, "leave", leaves, False
            elif rule:
                planned_ahead = line[event][line[event].index(event) - 1]
                by = leaves + max(rule.after_s - min(headway_s, planned[event] - planned[planned_ahead]), 0)
                rank = [day.timetable.categories[day.train[e]] in (rule.priority or ()) for e in (event, *ahead)]
                if all(ready(other) > by for other in ahead) and rank[0] == max(rank):
                    yield by, event, "leave", leaves, True

    while len(time) < day.events:
        when, event, what, *facts = min(
            steps(), key=lambda step: (step[0] > -inf, max(step[0], clock), planned[step[1]])
        )
        clock = max(clock, when)
        if what == "call":
            row, rule, who = facts
            granted[row], free[rule][who], coming[row] = free[rule][who], inf, (rule, who)
            called[rule] += 1
        elif what == "give up":
            gave_up[event] = facts[0]
        elif what == "own":
            granted[facts[0]] = asks(facts[0])
        else:
            time[event] = facts[0]
            if what == "leave":
                left.setdefault(id(line[event]), []).append(event)
                passes += facts[1]
        for row in [row for row in coming if asks(row) < inf]:
            rule, who = coming.pop(row)
            free[rule][who] = asks(row)
    return [time[event] for event in range(day.events)], called, passes
