"""Says where two routes are plausible, and how to decide."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from railslack.engine.diagnostics import NOWHERE, Diagnostic, Origin, counted, some, warning
from railslack.engine.text import Text


@dataclass(frozen=True)
class OpenRoute:
    """Trains list two stations one after the other, and may take either of two routes between them."""

    between: tuple[str, str]
    via: tuple[str, ...]  # the route that is taken; empty for a track of its own
    other_via: tuple[str, ...]
    trains: int  # of all days

    @property
    def at_stake(self) -> set[frozenset[str]]:
        """The sections that only one of the two routes has."""
        start, end = self.between
        one, other = (set(map(frozenset, pairwise((start, *via, end)))) for via in (self.via, self.other_via))
        return one ^ other


def _in_words(via: tuple[str, ...], other: tuple[str, ...]) -> Text:
    # What the routes share would crowd out what tells them apart.
    own = [name for name in via if name not in other] or via
    return Text("via {stations}", stations=some(own)) if via else Text("on a direct track")


def _as_setting(between: tuple[str, str], via: tuple[str, ...]) -> str:
    def listed(names: Iterable[str]) -> str:
        return json.dumps(list(names), ensure_ascii=False)

    return " ".join(["[[route]]", "between", "=", listed(between), "via", "=", listed(via)])


def _fix(route: OpenRoute) -> Text:
    return Text(
        "Decide in a tracks file (--tracks), with each key on a line of its own: {chosen} or else {other}",
        chosen=_as_setting(route.between, route.via),
        other=_as_setting(route.between, route.other_via),
    )


def unclear_run(route: OpenRoute, origin: Origin) -> Diagnostic:
    cause = Text(
        "Between {start} and {end} the route of {trains} is unclear: it is taken to be {chosen}, but may be {other}.",
        start=route.between[0],
        end=route.between[1],
        trains=counted(route.trains, "train"),
        chosen=_in_words(route.via, route.other_via),
        other=_in_words(route.other_via, route.via),
    )
    return warning("route-unclear", origin, cause, _fix(route))


def unclear_stretch(route: OpenRoute) -> Diagnostic:
    cause = Text(
        "Two routes join {start} and {end}. The one {chosen} is meant here, and not the one {other}.",
        start=route.between[0],
        end=route.between[1],
        chosen=_in_words(route.via, route.other_via),
        other=_in_words(route.other_via, route.via),
    )
    return warning("route-unclear", NOWHERE, cause, Text("Name stations that lie closer together. ") + _fix(route))
