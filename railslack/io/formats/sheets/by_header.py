"""Recognises the layouts whose columns are fields: a row for each stop, trip, leg, duty or link."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from railslack.engine.diagnostics import all_of
from railslack.engine.text import Text, joined
from railslack.io.files.tables import plain
from railslack.io.files.weekdays import parse_weekdays
from railslack.io.formats.sheets.clock import is_plain_time
from railslack.io.formats.sheets.grid import Grid, Row
from railslack.io.formats.sheets.headers import NEEDS, Column, column_named, fields_of, written_header
from railslack.io.formats.sheets.layout import Layout, as_mapped
from railslack.io.formats.sheets.mapping import Mapping

TITLE_ROWS = 60
LEG_FIELDS = ("train", "vehicle", "kind", "from_station", "to_station", "start", "end", "break")
_BRIEF_ONLY = ("break", "sign_on_place", "sign_off_place")
_ORDINAL = re.compile(r"(?i)^\s*((leg|spell|piece|part|teil)\s*\d+|(trip|fahrt)\s*\d+(?=\W*\w))|\d+(st|nd|rd|th)?")
_SWAPS = {"from_station": "start", "to_station": "end"}
_NAMES = {
    "timetable": "row-per-stop",
    "trips": "row-per-trip",
    "connections": "row-per-link",
    "headways": "row-per-link",
}


def _stems(titles: Sequence[str | None]) -> list[str]:
    """Return the plain headers, without the count in 'Train 1', 'Train 2'."""
    stems = [plain(_ORDINAL.sub("", title or "")) for title in titles]
    uses = Counter(stems)
    return [stem if stem and uses[stem] > 1 else plain(title or "") for stem, title in zip(stems, titles, strict=True)]


def _cells(rows: Sequence[Row], place: int) -> list[str]:
    return [cell for row in rows[:200] if (cell := row.cells[place])]


def _holds_times(rows: Sequence[Row], place: int) -> bool:
    cells = _cells(rows, place)
    return 2 * sum(map(is_plain_time, cells)) > len(cells)


def _holds_names(rows: Sequence[Row], place: int) -> bool:
    cells = _cells(rows, place)
    return 2 * sum(not is_plain_time(cell) and bool(re.search(r"[^\W\d_]{2}|^\D+$", cell)) for cell in cells) > len(
        cells
    )


def _holds_days(rows: Sequence[Row], place: int) -> bool:
    cells = set(_cells(rows, place))
    try:
        return len({parse_weekdays(cell).digits for cell in cells}) > 1 and all(re.search("[A-Za-z]", c) for c in cells)
    except ValueError:
        return False


def columns_under(
    grid: Grid, titles: Sequence[str | None], below: Sequence[Row], kind: str, mapping: Mapping
) -> dict[int, Column]:
    """Return what each column means in a kind of table. A field has several columns where its header recurs."""
    own = {plain(header): column for header, column in mapping.headers(kind).items()}
    ranked: dict[int, tuple[int, Column]] = {}
    unnamed = Counter[str]()
    for place, stem in enumerate(stems := _stems(titles)):
        if column := own.get(plain(titles[place] or "")) or own.get(stem):
            ranked[place] = -1, column
        elif stem and (found := column_named(stem, kind)):
            ranked[place] = found
        elif "start" in fields_of(kind) and (
            match := re.fullmatch("(time|zeit|uhrzeit)|place|location|station|ort|bahnhof", stem)
        ):
            # Such headers come in pairs: where and when a leg starts, and where and when it ends.
            pair = ("start", "end") if match[1] else ("from_station", "to_station")
            ranked[place] = 99, Column(pair[unnamed[pair[0]] % 2])
            unnamed[pair[0]] += 1
    if not ranked and not grid.settings.columns:
        return {}
    alike: defaultdict[str, list[int]] = defaultdict(list)
    for place, (rank, column) in ranked.items():
        earlier = alike[stems[place]]
        if rank >= 0 and earlier and column.field in (*_SWAPS, *_SWAPS.values()) and not _cells(below, place):
            # An unused leg's column is like that of the leg before, which may have one for a place and a time.
            ranked[place] = ranked[earlier[-min(2, len({ranked[other][1] for other in earlier}))]]
        earlier.append(place)
        # 'From' and 'von' head times as often as places.
        for name, time in _SWAPS.items() if rank >= 0 else ():
            if column.field == name and _holds_times(below, place):
                ranked[place] = rank + 50, Column(time)
            elif column.field == time and _holds_names(below, place):
                ranked[place] = rank + 50, Column(name)
    best: defaultdict[str, int] = defaultdict(lambda: 1000)
    for rank, column in ranked.values():
        best[column.field] = min(best[column.field], rank)
    columns = {place: column for place, (rank, column) in ranked.items() if rank == best[column.field]}
    if _legs_per_row(as_mapped(grid, mapping, kind, columns)) > 1 and kind in ("crew", "vehicles"):
        columns |= {place: c for place, (_, c) in ranked.items() if c.field in LEG_FIELDS[2:] and best[c.field] >= 0}
    return as_mapped(grid, mapping, kind, columns)


def _legs_per_row(columns: dict[int, Column]) -> float:
    uses = Counter(column.field for column in columns.values())
    return max(uses["train"], uses["vehicle"]) / max(uses["id"], 1)


def _missing(columns: dict[int, Column], kind: str) -> list[str]:
    fields = {column.field for column in columns.values()}
    return [group[0] for group in NEEDS[kind] if fields.isdisjoint(group)]


def header_rows(grid: Grid) -> Iterator[tuple[int, tuple[str | None, ...], list[Row]]]:
    """Yield each row that may be the header: its line, its titles and the rows below."""
    for index, row in enumerate(grid.sample if grid.settings.header_row else grid.sample[:TITLE_ROWS]):
        if row.line == grid.settings.header_row or not (
            grid.settings.header_row or any(map(is_plain_time, row.cells[:1]))
        ):
            below = grid.sample[index + 1 : index + 201]
            yield row.line, row.cells, below
            # Cells that are merged over two header rows have their text in the upper one.
            if index and (above := grid.sample[index - 1]).line == row.line - 1 and not all(row.cells):
                yield row.line, tuple(own or upper for own, upper in zip(row.cells, above.cells, strict=True)), below


def layout_under(
    grid: Grid, line: int, titles: tuple[str | None, ...], below: list[Row], kind: str, mapping: Mapping
) -> Layout | None:
    columns = columns_under(grid, titles, below, kind, mapping)
    if _missing(columns, kind):
        return None
    guessed: tuple[int, ...] = ()
    fields = {column.field for column in columns.values()}
    if fields.isdisjoint(("days", "weekdays")) and not grid.settings.columns:
        # Left unread, such a column would merge the trains of different days into one.
        guessed = tuple(p for p, title in enumerate(titles) if title and p not in columns and _holds_days(below, p))[:1]
        columns |= dict.fromkeys(guessed, Column("weekdays"))
    name = _NAMES.get(kind) or ("row-per-duty" if _legs_per_row(columns) > 1 else "row-per-leg")
    if grid.settings.layout in ("row-per-duty", "row-per-leg") and kind in ("crew", "vehicles"):
        name = grid.settings.layout
    if name != "row-per-duty":
        columns = {place: column for place, column in columns.items() if column.field not in _BRIEF_ONLY}
    else:
        columns = _without_totals(columns)
    return Layout(name, "timetable" if kind == "trips" else kind, line, dict(sorted(columns.items())), titles, guessed)


def _without_totals(columns: dict[int, Column]) -> dict[int, Column]:
    """After the last leg, a column such as 'Break' sums up the duty."""
    last = max(place for place, column in columns.items() if column.field in ("train", "vehicle"))
    uses = Counter(column.field for column in columns.values())
    seen, kept = set[str](), {}
    for place, column in sorted(columns.items()):
        is_extra = column.field in seen and uses[column.field] > max(uses["train"], uses["vehicle"])
        if place <= last or column.field not in LEG_FIELDS or not (is_extra or (column.field == "break" and seen)):
            kept[place] = column
        seen.update([column.field] if place > last else [])
    return kept


def by_header(grid: Grid, kinds: Sequence[str], mapping: Mapping) -> Layout | None:
    """Return the first header that fits, unless one right below it fits better: a title may hold the same words."""
    best = None
    for line, titles, below in header_rows(grid):
        if best and line > best.header_line + 2:
            break
        layout = next(filter(None, (layout_under(grid, line, titles, below, kind, mapping) for kind in kinds)), None)
        if layout and (
            best is None or len(layout.columns) > len(best.columns) * (1 if line == best.header_line else 1.5)
        ):
            best = layout
    return best


def roster_by_shape(grid: Grid, role: str, mapping: Mapping) -> Layout | None:
    """Recognise a row for each duty in any wording: a name, and then the same few columns again and again."""
    for line, titles, below in header_rows(grid):
        stems = _stems(titles)
        places: defaultdict[str, list[int]] = defaultdict(list)
        for place, stem in enumerate(stems):
            places[stem].append(place)
        recurring = [own for stem, own in places.items() if stem and len(own) > 1 and _cells(below, own[0])]
        if not recurring or any(map(is_plain_time, titles)):
            continue
        # Stations recur in reverse order, the columns of legs in the same.
        if [own[1] for own in recurring] != sorted(own[1] for own in recurring):
            continue
        times = [own for own in recurring if _holds_times(below, own[0])]
        numbers = [own for own in recurring if own not in times and _holds_numbers(below, own[0])]
        names = [
            own for own in recurring if own not in times and own not in numbers[:1] and _holds_names(below, own[0])
        ]
        first = next((p for p in range(recurring[0][0]) if _cells(below, p) and not _holds_times(below, p)), None)
        if first is None or not numbers or len(times) > 4:
            continue
        known = columns_under(grid, titles, below, role, mapping)
        fields = {column.field for column in known.values()} | (
            {"train"} if any(c.field == "vehicle" for c in known.values()) else set()
        )
        by_field = {"id": [first], "train": numbers[0]}
        by_field |= dict(zip(("start", "end"), times if len(times) > 1 else (), strict=False))
        by_field |= dict(zip(("from_station", "to_station"), names if len(names) == 2 else (), strict=False))
        guessed = {p: Column(f) for f, own in by_field.items() if f not in fields for p in own if p not in known}
        if not _missing(columns := as_mapped(grid, mapping, role, known | guessed), role):
            return Layout("row-per-duty", role, line, _without_totals(columns), titles, tuple(sorted(guessed)))
    return None


def _holds_numbers(rows: Sequence[Row], place: int) -> bool:
    cells = _cells(rows, place)
    return 2 * sum(any(map(str.isdigit, cell)) for cell in cells) > len(cells)


def nearest_miss(grid: Grid, kinds: Sequence[str], mapping: Mapping) -> tuple[int, str, dict[int, Column], str] | None:
    """Return the row that comes nearest to a header: its line, the kind of table, its columns, and what it lacks."""
    misses = []
    for line, titles, below in header_rows(grid):
        for kind in kinds:
            columns = columns_under(grid, titles, below, kind, mapping)
            if len(missing := _missing(columns, kind)) < len(NEEDS[kind]):
                unknown = [
                    f"'{' '.join(title.split())}'"
                    for place, title in enumerate(titles)
                    if title and place not in columns
                ]
                cause = Text(
                    "it lacks the column {columns}", columns=all_of(written_header(kind, field) for field in missing)
                )
                cause += (
                    Text(", and the header {headers} is not known", headers=joined(", ", unknown[:8]))
                    if unknown
                    else ""
                )
                misses.append((len(missing), -len(columns), line, kinds.index(kind), kind, columns, cause))
    if not misses:
        return None
    _, _, line, _, kind, columns, cause = min(misses, key=lambda miss: miss[:4])
    return line, kind, columns, cause
