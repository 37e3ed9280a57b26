"""Finds the stations that a planner may have meant."""

import difflib
import re
import unicodedata

from railslack.engine.diagnostics import any_of, some
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text

_MOST, _LONGEST_WORD = 3, 250


def _plain(name: str) -> str:
    """Drop what typing varies in: case, accents, punctuation and spacing."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"\w+", letters))


def _nearest(word: str, timetable: Timetable) -> list[str]:
    typed = _plain(word[:_LONGEST_WORD])
    if not typed:
        return []
    plain = {name: _plain(name) for name in timetable.stations}
    same = [name for name, own in plain.items() if own.replace(" ", "") == typed.replace(" ", "")]
    same += [name for code, name in timetable.station_ids.items() if name in plain and _plain(code) == typed]
    if same:
        return list(dict.fromkeys(same))[:_MOST]

    def likeness(own: str) -> float:
        whole = difflib.SequenceMatcher(None, typed, own).ratio()
        if f" {typed}" in f" {own}" or f" {own} " in f" {typed} ":
            return 2 + whole
        if len(typed) > 3 and typed in own:
            return 1 + whole
        # A slip in one word of a long name leaves little of the whole.
        part = max((difflib.SequenceMatcher(None, typed, each).ratio() for each in own.split()), default=0)
        return max(whole, part - 0.15)

    ranked = sorted((-likeness(own), name) for name, own in plain.items())
    return [name for unlike, name in ranked[:_MOST] if -unlike >= max(0.6, min(-ranked[0][0], 1) - 0.25)]


def nearest_stations(word: str, timetable: Timetable) -> Text:
    """Return a sentence that offers up to three stations for an unknown name, or else lists the first few."""
    if nearest := _nearest(word, timetable):
        return Text("Did you mean {names}?", names=any_of(Text("'{name}'", name=name) for name in nearest))
    return Text("The stations are {names}. `railslack tracks` lists them all.", names=some(sorted(timetable.stations)))
