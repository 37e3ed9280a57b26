"""The maps' figures and places, and the train graph along the tracks."""

import json
import random
from collections import defaultdict
from dataclasses import replace
from itertools import combinations, pairwise
from math import inf
from statistics import mean

import numpy as np
import polars as pl
import pytest

import railslack as rs
from benchmarks.networks import national
from railslack.engine.diagnostics import NOWHERE, error
from railslack.engine.plan.railway import Railway
from railslack.engine.tracks.layout import laid_out, schematic_of, short_cuts
from railslack.reports import delay_map, network_map
from tests.results import result
from tests.support import FIXTURES, fixed, model, ordinary_day, train
from tests.test_reports import chart_of, page_of

STOPPING = train("1", "A 8:00, B 8:05 8:05, C 8:20 8:20, D 8:25", line="slow")
EXPRESS = train("2", "A 9:00, C 9:18", line="fast")
BACK = train("3", "D 10:00, C 10:05 10:05, B 10:20 10:20, A 10:25", line="slow")


def shown(page, fact, view=0, kind="side"):
    """Return a fact of a map by station, or by the two ends of a line."""
    spec, found = chart_of(page, "map"), {}
    names = spec["layout"]["names"]
    for layer in (own for own in spec["views"][view]["data"] if own["kind"] == kind):
        if kind == "mark":
            keys = [names[at] for at in layer["at"]]
        else:
            keys = [(names[a], names[b]) for a, b in zip(layer["from"], layer["to"], strict=True)]
        for own in (own for own in layer["facts"] if own["name"] == fact):
            found |= {key: value for key, value in zip(keys, own["values"], strict=True) if value is not None}
    return found


def test_a_non_stop_run_spreads_its_gain_by_running_time(tmp_path):
    # The express loses 80 s from A to C. The stopping train needs 5 and 15 min, so that is 20 s and 60 s.
    delays = model(fixed("run", 80, line="fast"), fixed("entry", 30, line="slow"))
    own = rs.forecast(rs.Plan.build([STOPPING, EXPRESS, BACK]), delays, method="simulation", samples=100)
    page = page_of(own, tmp_path)

    gained = shown(page, "Delay gained per train")
    assert gained == {("A", "B"): 10, ("B", "C"): 30, ("C", "D"): 0, ("D", "C"): 0, ("C", "B"): 0, ("B", "A"): 0}
    assert shown(page, "… by trains that start here", kind="mark") == {"A": 15, "D": 30}
    assert shown(page, "Mean delay", kind="mark") == {"A": 30, "B": 30, "C": 46.7, "D": 30}
    assert "is spread over the sections" in page
    lines = chart_of(page, "map")["views"][0]["data"][0]
    colours = {
        value: lines["styles"][of]["name"] for value, of in zip(lines["facts"][0]["values"], lines["of"], strict=True)
    }
    assert colours == {0: "−2 … +2 s", 10: "+10 … +20 s", 30: "≥ +20 s"}


def test_the_figures_are_those_of_a_plain_walk_through_the_events(tmp_path):
    own = rs.forecast(national(900).plan(), ordinary_day(), samples=100)
    sections, onward = rs.tracks(own.plan).sections, defaultdict(dict)
    for s in sections:
        onward[s.from_station][s.to_station] = onward[s.to_station][s.from_station] = s.run_s

    def way(start, end):
        ways = [[start]]
        for found in ways:
            if found[-1] == end:
                return found
            ways += [[*found, other] for other in onward[found[-1]] if other not in found]

    runs, stands, starts, arrivals = (defaultdict(list) for _ in range(4))
    non_stop = 0
    for rows in own.by_event.select("train", "station", "mean_delay_s").partition_by("train"):
        events = rows.drop("train").rows()
        starts[events[0][0]].append(events[0][1])
        for index, ((a, before_s), (b, after_s)) in enumerate(pairwise(events)):
            if index % 2:
                stands[a].append(after_s - before_s)
                continue
            arrivals[b].append(after_s)
            over = {ends: onward[ends[0]][ends[1]] for ends in pairwise(way(a, b))}
            non_stop += len(over) > 1
            for ends, run_s in over.items():
                runs[ends].append((after_s - before_s) * run_s / sum(over.values()))
    page = page_of(own, tmp_path)

    def means(lists):
        return pytest.approx({key: mean(values) for key, values in lists.items()}, abs=0.06)

    assert non_stop > 100
    assert shown(page, "Trains") == {ends: len(values) for ends, values in runs.items()}
    assert shown(page, "Delay gained per train") == means(runs)
    assert shown(page, "Mean delay", kind="mark") == means(arrivals)
    assert shown(page, "… by trains that stand here", kind="mark") == means(stands)
    assert shown(page, "… by trains that start here", kind="mark") == means(starts)
    assert shown(page, "Delay gained per train", kind="mark") == means({s: stands[s] + starts[s] for s in arrivals})


def test_a_comparison_maps_each_variant_and_its_difference(tmp_path):
    page = page_of(own := result("comparison"), tmp_path)
    paths = [view["path"][0] for view in chart_of(page, "map")["views"]]
    before, after = (
        dict(f.by_event.filter(event="arrival", passing=False).group_by("station").agg(pl.mean("mean_delay_s")).rows())
        for f in own.forecasts
    )

    assert paths == ["crew-cheap.xml", "crew.xml", "Difference: crew-cheap.xml less crew.xml"]
    assert shown(page, "Change in mean delay", 2, "mark") == pytest.approx(
        {name: after[name] - before[name] for name in after}, abs=0.06
    )


def test_many_variants_are_cut_to_the_best(tmp_path, monkeypatch):
    monkeypatch.setattr(delay_map, "_MOST_ITEMS", 1)
    plans = [f.plan for f in result("comparison").forecasts]
    page = page_of(rs.compare([*plans, plans[0].with_crew(plans[0].shifts, "same")], samples=100), tmp_path)

    assert {view["path"][0] for view in chart_of(page, "map")["views"]} == {
        "crew.xml",
        "same",
        "Difference: same less crew.xml",
    }
    assert "the best 1 of 2 others" in page


def test_the_cycle_is_drawn_over_the_sections_that_its_trains_pass(tmp_path):
    trains = [STOPPING, train("2", "A 8:10, C 8:28"), train("4", "C 8:40, A 8:58")]
    units = [rs.Circulation("X", [rs.Leg("2"), rs.Leg("4")])]
    page = page_of(rs.stability(rs.Plan.build(trains, circulations=units, period_s=3600)), tmp_path)

    assert shown(page, "Trains") == {("A", "B"): "2", ("B", "C"): "2", ("C", "B"): "4", ("B", "A"): "4"}
    assert {name: text[:5] for name, text in shown(page, "Turns", kind="mark").items()} == {"C": "2 → 4", "A": "4 → 2"}


def test_works_show_their_track_their_buses_and_whom_they_affect(tmp_path):
    (path := tmp_path / "works.toml").write_text(
        """measure = [
        {kind = "closure", between = ["C", "D"], time_of_day = ["07:00", "09:00"]},
        {kind = "slow_zone", between = ["A", "C"], extra_s = 60, line = "slow"},
        {kind = "bus", stations = ["C", "D"], run_s = [600], departures = ["08:30"]},
        ]"""
    )
    own = rs.replacement(rs.Plan.build([STOPPING, EXPRESS, BACK]), [rs.read_measures(path)], model(), samples=100)
    page = page_of(own, tmp_path)

    assert shown(page, "closure", kind="band") == {("C", "D"): "C – D, 07:00–09:00"}
    assert set(shown(page, "slow zone", kind="band")) == {("A", "B"), ("B", "C")}
    assert shown(page, "Bus trips", kind="arc") == {("C", "D"): 1}
    # The express shares the track and is left alone.
    assert (shown(page, "Affected trains")["B", "C"], shown(page, "Trains in the normal plan")["B", "C"]) == (1, 2)
    assert shown(page, "Calls lost", kind="mark") == {"D": 1}
    assert "D" in shown(page, "The journeys that lose most", kind="mark")


def test_without_tracks_the_report_says_why_there_is_no_map(tmp_path, monkeypatch):
    def refuse(_):
        raise rs.InputError(error("bad-value", NOWHERE, "It cannot be.", "Mend it."))

    ring = page_of(rs.forecast(rs.Plan.build([train("1", "A 8:00, A 8:10")]), model()), tmp_path, lang="de")
    monkeypatch.setattr(network_map, "tracks_of", refuse)
    page = page_of(rs.forecast(rs.Plan.build([STOPPING, EXPRESS]), model()), tmp_path)

    assert "nicht ableiten ließen: Kein Zug fährt von einem Bahnhof" in ring
    assert "There is no map, since the tracks could not be inferred: It cannot be." in page
    assert len(chart_of(page, "train-graph")["views"]) == 2


def strokes(view, traces):
    ends = (pairwise(zip(own["x"], own["y"], strict=True)) for own in view["data"][traces])
    return {(*a, *b) for own in ends for a, b in own if None not in (*a, *b)}


def test_a_train_graph_follows_the_track_with_all_trains_on_it(tmp_path):
    branch = train("5", "A 11:00, B 11:05 11:06, X 11:10", line="slow")
    page = page_of(rs.forecast(rs.Plan.build([STOPPING, EXPRESS, branch]), model()), tmp_path)
    views = {tuple(view["path"]): view for view in chart_of(page, "train-graph")["views"]}
    axis = views["fast", "A – C"]["layout"]["yaxis"]
    a, b, c = axis["tickvals"]

    assert set(views) == {("slow", "A – D"), ("slow", "A – X"), ("fast", "A – C")}
    assert axis["ticktext"] == ["A", "B", "C"]
    # The express passes B after a quarter of its 18 minutes.
    assert strokes(views["fast", "A – C"], slice(5, 10)) == {(540, a, 544.5, b), (544.5, b, 558, c)}
    assert strokes(views["fast", "A – C"], slice(5)) == {(480, a, 485, b), (485, b, 500, c), (660, a, 665, b)}


def test_a_ring_leaves_the_train_graph_at_one_end_and_enters_at_the_other(tmp_path):
    ring = train("1", "A 8:00, B 8:05 8:05, C 8:10 8:10, A 8:15 8:16, B 8:21")
    view = chart_of(page_of(rs.forecast(rs.Plan.build([ring]), model()), tmp_path), "train-graph")["views"][0]

    assert view["layout"]["yaxis"]["ticktext"] == ["A", "B", "C", "A"]
    assert strokes(view, slice(10)) == {(480, 0, 485, 1), (485, 1, 490, 2), (490, 2, 495, 3), (496, 0, 501, 1)}


def sections(*lines, run_s=inf):
    return {ends: run_s for line in lines for ends in pairwise(line)}


def places(layout):
    return dict(zip(layout.stations, layout.places.tolist(), strict=True))


def test_coordinates_keep_their_aspect_ratio():
    # At 60° north, two degrees east are as far as one degree north.
    layout = laid_out(sections("ABC"), Railway({"A": (60.1, 10), "B": (60, 10), "C": (60, 10.2)}))
    at = places(layout)

    assert layout.kind == "coordinates"
    assert (at["A"] - at["B"], at["C"] - at["B"]) == pytest.approx((11_120j, 11_120), abs=50)


@pytest.mark.parametrize("wrong", [None, (0, 0), (8.2, 50), (50, -8.2), (95, 8)])
@pytest.mark.parametrize("station", "ABD")
def test_a_station_without_usable_coordinates_is_put_in_its_line(station, wrong):
    true = {name: (50, 8 + index / 10) for index, name in enumerate("ABCDEFG")}
    given = {name: own for name, own in (true | {station: wrong}).items() if own}
    layout, whole = (laid_out(sections("ABCDEFG", run_s=300), Railway(own)) for own in (given, true))

    assert layout.guessed == [station]
    assert layout.misplaced == [station] * (wrong in [(8.2, 50), (50, -8.2)])
    assert layout.places - layout.places[-1] == pytest.approx(whole.places - whole.places[-1], abs=100)


def test_the_page_says_how_stations_are_placed(tmp_path):
    plan = rs.Plan.build([STOPPING])

    def page(**coordinates):
        timetable = replace(plan.timetable, railway=Railway(coordinates))
        return page_of(rs.tracks(replace(plan, timetable=timetable)), tmp_path)

    assert "so it is guessed: D." in page(A=(50, 8), B=(50, 8.1), C=(50, 8.2))
    assert "This is a schematic" in page(A=(50, 8))
    assert "This is a schematic" in page(**dict.fromkeys("ABCD", (50, 8)))


@pytest.mark.parametrize("east", [1, -1])
def test_a_schematic_beside_a_true_map_has_the_same_sides(east):
    true = {name: (50, 8 + east * index / 10) for index, name in enumerate("ABCDE")} | {"X": (50.1, 8 + east / 10)}
    given = sections("ABCDE", "BX")
    at = places(schematic_of(given, laid_out(given, Railway(true))))

    assert (np.sign((at["E"] - at["A"]).real), np.sign((at["X"] - at["B"]).imag)) == (east, 1)


def test_a_canvas_serves_where_there_are_no_coordinates():
    layout = laid_out(sections("ABC"), Railway(canvas={"A": (0, 0), "B": (900, 0), "C": (900, 400)}))

    assert (layout.kind, places(layout)) == ("canvas", {"A": 0, "B": 900, "C": 900 - 400j})


def test_a_netzgrafik_keeps_its_drawing(tmp_path):
    content = json.loads((FIXTURES / "netzgrafik.json").read_text(encoding="utf-8"))
    for index, node in enumerate(content["nodes"]):
        node |= {"positionX": 100 * index, "positionY": 50 * index}
    (path := tmp_path / "drawn.json").write_text(json.dumps(content), encoding="utf-8")
    page = page_of(rs.tracks(rs.read_plan(path)), tmp_path)
    drawing = chart_of(page, "map")["layout"]["drawings"][0]

    assert "where the Netzgrafik draws them" in page
    assert drawing["y"] == pytest.approx([x / 2 for x in drawing["x"]], abs=1)


def crossings(at, lines):
    def side(a, b, c):
        return np.round(((at[c] - at[a]) / (at[b] - at[a])).imag, 6)

    return sum(
        side(*one, other[0]) * side(*one, other[1]) < 0 and side(*other, one[0]) * side(*other, one[1]) < 0
        for one, other in combinations(lines, 2)
    )


def branching(seed):
    rng, lines, count = random.Random(seed), [], 1
    for _ in range(7):
        new = range(count, count + rng.randint(1, 7))
        lines.append([str(own) for own in (rng.randrange(count), *new)])
        count = new.stop
    return lines


@pytest.mark.parametrize(
    "lines",
    [
        ["AB"],
        ["ABCDEFA"],
        ["ABCD", "BXYC", "BZC"],
        ["ABC", "DEFD", "GH"],
        ["ABCDEFGHIJKL", "BX"],
        *map(branching, range(12)),
    ],
)
def test_a_schematic_keeps_stations_apart_and_does_not_depend_on_their_order(lines):
    given = sections(*lines)
    at = places(laid_out(given, Railway()))

    assert min(abs(a - b) for a, b in combinations(at.values(), 2)) > 0.5
    assert crossings(at, given) == 0
    assert places(laid_out(dict(reversed(given.items())), Railway())) == at


def test_a_line_is_straight_and_a_rare_short_cut_does_not_bend_it():
    assert np.ptp(laid_out(sections("ABCDEF"), Railway()).places.imag) == pytest.approx(0, abs=1e-6)
    assert short_cuts(dict.fromkeys(pairwise("ABCD"), 100) | {("A", "C"): 2, ("B", "D"): 30, ("D", "E"): 1}) == {
        ("A", "C")
    }
