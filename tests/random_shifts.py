"""Random shifts whose breaches are counted minute by minute, without the engine."""

import re

import railslack as rs
from railslack.engine.clock import format_clock
from tests.support import train


def random_shift(rng, name):
    """A shift with its trains and units, and a letter for each of its minutes, written down as it is made.

    D drives, W works otherwise, G is in a gap that is no break, B in a break, and T works in a break's gap.
    """
    trains, items, units, changes_min, minutes = [], [], [], [], ""
    start_min, stations = rng.randrange(60, 26 * 60), [rng.choice("ABC")]

    def task(kind, most_min):
        length_min = rng.choice([0, rng.randint(1, most_min)])
        items.extend([rs.Task(kind, 60 * length_min)] if length_min else [])
        return length_min

    minutes += "W" * task("sign-in", 10)
    for number in (f"{name}-{at}" for at in range(rng.randint(1, 6))):
        is_same_unit = bool(trains) and rng.random() < 0.4
        if trains:
            work_min, free_min = (
                task("walk", 6) + task("shunt", 9),
                task("break", 20) + rng.choice([0, 1, 5, 14, 15, 40]),
            )
            minutes += "T" * work_min + "B" * free_min if free_min >= 15 else "G" * (work_min + free_min)
            changes_min += [] if is_same_unit else [work_min + free_min]
        prepare_min, run_min, finish_min = rng.randint(0, 3), rng.randint(10, 150), rng.randint(0, 3)
        rides = rng.random() < 0.2
        leaves_s = 60 * (start_min + len(minutes) + prepare_min)
        stations.append(rng.choice([other for other in "ABC" if other != stations[-1]]))
        route = f"{stations[-2]} {format_clock(leaves_s)}, {stations[-1]} {format_clock(leaves_s + 60 * run_min)}"
        trains.append(train(number, route))
        items.append(rs.Leg(number, prepare_s=60 * prepare_min, finish_s=60 * finish_min, passenger=rides))
        units += [] if is_same_unit else [[]]
        units[-1].append(rs.Leg(number))
        minutes += "W" * prepare_min + "DW"[rides] * run_min + "W" * finish_min
    minutes += "W" * task("report", 10)
    night_min = sum(not 6 * 60 <= (start_min + at) % 1440 < 22 * 60 for at in range(len(minutes)))
    over = {
        "longest_shift_s": (len(minutes), 420),
        "longest_work_s": (len(minutes) - minutes.count("B"), 360),
        "longest_spell_s": (max(map(len, re.split("[BT]", minutes))), 200),
        "longest_night_driving_s" if night_min >= 180 else "longest_driving_s": (
            minutes.count("D"),
            240 if night_min >= 180 else 300,
        ),
    }
    due_min = 45 if len(minutes) > 400 else 30 if len(minutes) > 240 else 0
    under = {"break_due": (minutes.count("B"), due_min), "least_change_s": (min(changes_min, default=5), 5)}
    found = {rule: (60 * limit, 60 * actual) for rule, (actual, limit) in over.items() if actual > limit}
    found |= {rule: (60 * limit, 60 * actual) for rule, (actual, limit) in under.items() if actual < limit}
    found |= {"home_depot": (0, 0)} if stations[0] != stations[-1] else {}
    return rs.Shift(name, items), trains, units, found, 60 * len(minutes)
