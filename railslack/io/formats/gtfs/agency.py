"""The time zone of a feed."""

from contextlib import suppress

from railslack.engine.diagnostics import InputError
from railslack.io.files.source import Source
from railslack.io.files.tables import open_table
from railslack.io.formats.gtfs.feed import Feed


def time_zone(feed: Feed) -> str | None:
    """Only running records in UTC need it, so a fault in agency.txt is no reason to refuse the feed."""
    with suppress(InputError):
        member = feed.folder.get("agency.txt")
        if member and (table := open_table(Source(member.name, member.open_raw), bool)):
            zones = table.read(["agency_timezone"])["agency_timezone"].drop_nulls().unique()
            return zones[0] if len(zones) == 1 else None
    return None
