"""A journey's mode, and whether it is one of those asked for."""

from collections.abc import Iterable, Sequence

from railslack.io.formats.netex.elements import Node

# The GTFS route type of each mode, so that one word means the same in both formats.
_ROUTE_TYPES = {
    "tram": 0,
    "metro": 1,
    "urbanrail": 1,
    "rail": 2,
    "intercityrail": 2,
    "bus": 3,
    "coach": 3,
    "trolleybus": 11,
    "water": 4,
    "ferry": 4,
    "cableway": 6,
    "telecabin": 6,
    "lift": 6,
    "funicular": 7,
    "air": 1100,
    "taxi": 1500,
}
_OWN_WORDS = {"urbanrail", "intercityrail", "trolleybus", "lift", "snowandice", "selfdrive", "other", "unknown"}
_VAGUE = ("", "unknown", "undefined", "all", "anymode")


def mode_of(holders: Iterable[Node | None]) -> str:
    """Return the mode of the first that names one. A bus on a rail line may say so only in its submode."""
    for holder in filter(None, holders):
        mode, submode = holder.get("TransportMode", "DefaultMode"), holder.first("TransportSubmode/*")
        is_vague = mode.lower() in _VAGUE
        if submode and not submode.text.lower().startswith(("unknown", "undefined")):
            implied = submode.name.removesuffix("Submode").lower()
            if is_vague or (implied != "rail" and not is_same_mode(mode, implied)):
                return implied
        if not is_vague:
            return mode
    return ""


def is_same_mode(one: str, other: str) -> bool:
    return _ROUTE_TYPES.get(one.lower(), one) == _ROUTE_TYPES.get(other.lower(), other)


def fits_mode(asked: str, mode: str) -> bool:
    return asked.lower() in _VAGUE or is_same_mode(asked, mode)


def wanted_modes(words: Sequence[str]) -> set[str]:
    """Return the NeTEx modes that these words stand for, in lower case."""
    from railslack.io.formats.gtfs.network import route_types

    given = {str(word).strip().lower() for word in ([words] if isinstance(words, str) else words)}
    types = route_types(sorted(given - _OWN_WORDS))
    return given | {mode for mode, route_type in _ROUTE_TYPES.items() if route_type in types}
