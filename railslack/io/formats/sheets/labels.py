"""The names of stations, as they head columns and rows."""

import re
from collections import Counter
from collections.abc import Sequence

from railslack.engine.keys import bare
from railslack.io.files.tables import FAILED_CELL

_EVENT = r"arr(?:ival|ives?|\.)?|dep(?:arture|arts?|t|\.)?|ank(?:unft|\.)?|abf(?:ahrt|\.)?|an|ab|[ad]\.|発|着"
_EVENTS = re.compile(rf"(?i)(?:^|[\s/(_-]+|(?=[発着]))(?:{_EVENT})(?:\s*time)?\)?$|^(?:arr|dep|ank|abf)\.?[\s:]+")
_DIRECTION = re.compile(r"(?i)[\s(_-]*(?:up|dn|down|[nsew]b|hin|rück)(?:\s*/\s*(?:up|dn|down))?\)?$")
# What heads a column of times that is no station.
_NO_STATION = re.compile(
    r"(?i)\b(times?|duration|total|sum(me)?|headway|interval|layover|turn ?(round|around|back)|hrs|hours|mins?|kms?"
    r"|(sign|book|s) ?(on|off)|break|planned|actual|scheduled|delay|dauer|takt|pause|soll|ist)\b|zeit\b"
    r"|^(start|end|from|to|in|out|von|bis|beginn|ende)$"
)


def without_event(label: str) -> str:
    """Return 'Aue' for 'Aue dep.', and nothing for 'dep'."""
    label = " ".join(label.split())
    while (shorter := _EVENTS.sub("", label).strip()) != label:
        label = shorter
    return label


def likeness(text: str | None) -> float:
    """Return how much a cell looks like a station's name: 1 for words, a half with digits among them, else 0."""
    if not text or not re.search(r"[^\W\d_]", text) or re.fullmatch(FAILED_CELL, text) or len(text) > 80:
        return 0
    if re.search(r"\d ?[:h] ?\d\d", text):
        return 0
    return 0.5 if any(map(str.isdigit, text)) else 1


def may_be_station(label: str | None) -> bool:
    return bool(label and likeness(name := without_event(label)) and not _NO_STATION.search(name.replace("_", " ")))


def without_directions(names: Sequence[str]) -> dict[str, str]:
    """Return the station for 'Aue Up' and 'Aue Dn'. A lone 'Clifton Down' keeps its name."""
    stems = {name: _DIRECTION.sub("", name).strip() for name in names}
    uses = Counter(bare(stem) for stem in stems.values())
    paired = {name: stem for name, stem in stems.items() if stem and stem != name and uses[bare(stem)] > 1}
    if len({bare(stem) for stem in paired.values()}) > 1:  # it is this sheet's habit
        paired |= {name: stem for name, stem in stems.items() if name.startswith(f"{stem} ") and stem}
    return paired
