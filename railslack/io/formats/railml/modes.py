"""Tells buses, trams and boats from trains by the words of their category, since railML 2 has no modes."""

import re
from collections.abc import Sequence

from railslack.engine.diagnostics import NOWHERE, InputError, did_you_mean, error
from railslack.engine.text import Text, joined
from railslack.io.files import xml

_WORDS = {
    "bus": r"\w*bus(es|se)?|bus(ersatz|not)\w*|sev|bnv|schienenersatz\w*|rail ?replacement",
    "tram": r"tram(way)?|stra(ß|ss)enbahn",
    "metro": r"metro|subway|underground|u-bahn",
    "ferry": r"ferry|boat|ship|schiff|f(ä|ae)hre",
    "cableway": r"cableway|(luft)?seilbahn",
    "funicular": r"funicular|standseilbahn",
    "taxi": r"\w*taxi",
}
_MODES = ("rail", "air", *_WORDS)
_SYNONYMS = {"train": "rail", "subway": "metro", "underground": "metro", "coach": "bus", "water": "ferry"}


def mode_of(category: xml.Element) -> str | None:
    """Return the mode that a category names. A description counts only if it says nothing else."""
    labels = [category.get("code") or "", category.get("name") or "", category.get("trainUsage") or ""]
    words = [*re.split(r"[\s:_/(),]+", " ".join(labels)), *labels, (category.get("description") or "").strip()]
    return next((m for m, known in _WORDS.items() if any(re.fullmatch(known, w, re.IGNORECASE) for w in words)), None)


def wanted(modes: Sequence[str]) -> set[str]:
    chosen = set()
    for given in [modes] if isinstance(modes, str) else modes:
        mode = str(given).strip().lower()
        if (mode := _SYNONYMS.get(mode, mode)) not in _MODES:
            fix = Text("{hint}Use one of {modes}.", hint=did_you_mean(mode, _MODES), modes=joined(", ", _MODES))
            raise InputError(error("bad-setting", NOWHERE, Text("There is no mode '{mode}'.", mode=given), fix))
        chosen.add(mode)
    return chosen
