"""Where the points of a VDV export lie."""

import re
from collections.abc import Mapping
from math import copysign, nan

from railslack.engine.diagnostics import info
from railslack.engine.plan.railway import Railway
from railslack.io.files.positions import Positions
from railslack.io.formats.vdv.tables import Export

_NUMBER = re.compile(r"[+-]?[0-9]{1,10}")
_PER_DEGREE = 10**7


def _sexagesimal(number: int) -> float | None:
    """The standard writes degrees, minutes, seconds and thousandths: gggmmssnnn."""
    degrees, rest = divmod(abs(number), _PER_DEGREE)
    minutes, thousandths = divmod(rest, 10**5)
    is_sound = minutes < 60 and thousandths < 60_000
    return copysign(degrees + minutes / 60 + thousandths / 3_600_000, number) if is_sound else None


def railway_of(export: Export, stations: Mapping[tuple[int | None, tuple[int, int]], str]) -> Railway:
    file, positions = export.file_of("REC_ORT"), Positions()
    points = export.table("REC_ORT", ["ONR_TYP_NR", "ORT_NR"], ["ORT_POS_BREITE", "ORT_POS_LAENGE"], needed=True).rows()
    numbers = {text: int(text) for row in points for text in row[-2:] if text and _NUMBER.fullmatch(text)}
    degrees = {text: own for text, number in numbers.items() if (own := _sexagesimal(number)) is not None}
    # Some exporters write decimal degrees. About two in three of those are no minutes and seconds; slips are rarer.
    if len(degrees) < 0.75 * len(numbers):
        degrees = {text: number / _PER_DEGREE for text, number in numbers.items()}
        cause = "Many positions cannot be degrees, minutes and seconds, so all are read as decimal degrees."
        export.source.found.append(info("positions-decimal", file.at(None), cause, "They only serve to find routes."))
    for line, version, kind, point, *position in points:
        own_degrees = (text and degrees.get(text, nan) for text in position)
        positions.add(stations[version, (kind, point)], own_degrees, file.at(line))
    return Railway(positions.by_station(export.source.found))
