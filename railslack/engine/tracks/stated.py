"""The routes that a tracks file lays down, and what is wrong with that file."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from railslack.engine.diagnostics import Diagnostic, Origin, did_you_mean, error, warning
from railslack.engine.plan.railway import Route, TrackSettings
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text
from railslack.engine.tracks.patterns import earlier_names, known_name
from railslack.engine.tracks.sections import Pair, pair_of


class StatedRoutes:
    def __init__(self, settings: TrackSettings | None, index_of: Mapping[str, int]) -> None:
        self._settings = settings = settings or TrackSettings.model_construct()
        self._index_of, self._faults = index_of, list[Diagnostic]()
        self._by_pair: defaultdict[Pair, list[int]] = defaultdict(list)
        self._numbers = {number for route in settings.route for number in route.train or ()}
        self._used: set[int] = set()
        # The narrower rule holds, and the earlier among equals.
        for rule, route in sorted(enumerate(settings.route), key=lambda own: (not own[1].train, not own[1].line)):
            if self._is_sound((*route.between, *route.via), settings.origin_of(rule)):
                self._by_pair[pair_of(*(index_of[name] for name in route.between))].append(rule)

    def _is_sound(self, names: Iterable[str], origin: Origin) -> bool:
        before, seen = len(self._faults), set()
        for name in names:
            if name not in self._index_of:
                cause = Text("There is no station '{name}'.", name=name)
                fix = Text("{hint}Spell it as the timetable does.", hint=did_you_mean(name, self._index_of))
                self._faults.append(error("unknown-station", origin, cause, fix))
            elif name in seen:
                cause = Text("{station} is named twice.", station=name)
                self._faults.append(error("bad-setting", origin, cause, "Name each station once."))
            seen.add(name)
        return len(self._faults) == before

    def named(self, number: str) -> str | None:
        """Return the name by which a route singles this train out."""
        return known_name(number, self._numbers) if self._numbers else None

    def via(self, start: int, end: int, line: str | None, named: str | None) -> tuple[int, ...] | None:
        """Return the stations that are laid down for a run, in its order; None if it is left open."""
        for rule in self._by_pair.get(pair_of(start, end), ()) if self._by_pair else ():
            route = self._settings.route[rule]
            is_train = not route.train or any(name in route.train for name in earlier_names(named or ""))
            if is_train and (not route.line or line in route.line):
                self._used.add(rule)
                via = tuple(self._index_of[name] for name in route.via)
                return via if self._index_of[route.between[0]] == start else via[::-1]
        return None

    def diagnostics(self, t: Timetable, are_joined: Callable[[str, str], bool]) -> list[Diagnostic]:
        """Say what is wrong with the file, once every run has asked for its route."""
        settings, found = self._settings, []
        for rule in sorted(rule for rules in self._by_pair.values() for rule in rules):
            found += _idle(settings.route[rule], settings.origin_of(rule), t, is_used=rule in self._used)
        for rule, single in enumerate(settings.single_track, len(settings.route)):
            if self._is_sound(single.between, settings.origin_of(rule)) and not are_joined(*single.between):
                cause = Text("No track joins {start} and {end}.", start=single.between[0], end=single.between[1])
                found.append(warning("route-unused", settings.origin_of(rule), cause, "Name two stations of one line."))
        self._is_sound(dict.fromkeys(settings.turn_at or ()), Origin(settings.origin_of(0).file))
        return self._faults + found


def _idle(route: Route, origin: Origin, t: Timetable, *, is_used: bool) -> list[Diagnostic]:
    found = []
    numbers = {name for number in t.numbers for name in earlier_names(number)} if route.train else set()
    for names, known, is_line in ((route.line, set(t.lines), True), (route.train, numbers, False)):
        for name in (name for name in names or () if name not in known):
            cause = (
                Text("There is no line '{name}'.", name=name)
                if is_line
                else Text("There is no train '{name}'.", name=name)
            )
            fix = Text("{hint}Spell it as the timetable does.", hint=did_you_mean(name, known))
            found.append(warning("route-unused", origin, cause, fix))
    if not is_used and not found:
        cause = Text(
            "This route between {start} and {end} holds for no run.", start=route.between[0], end=route.between[1]
        )
        hint = "Name two stations that its trains list one after the other, and that no other route claims for them."
        found.append(warning("route-unused", origin, cause, hint))
    return found
