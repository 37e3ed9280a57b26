"""Finds the feed in a folder or archive. Some publishers pack several together."""

import os

from railslack.engine.diagnostics import InputError, some, warning
from railslack.engine.text import Text
from railslack.io.files.folder import Folder

_OWN_FILES = ("stop_times.txt", "trips.txt")  # a folder with neither only adds to a feed, as that of TODS may
_BESIDE_ARCHIVES = (".zip", ".txt", ".md", ".pdf", ".html")


def packed_feeds(folder: Folder) -> list[Folder]:
    """Return the feeds among the members, if those are archives with no more than notes beside them."""
    if not all(member.name.lower().endswith(_BESIDE_ARCHIVES) for member in folder.all):
        return []
    feeds: list[Folder] = []
    for member in folder.all:
        if member.name.lower().endswith(".zip"):
            try:
                inner = Folder(member)
            except InputError:
                if feeds:  # it may be the one that is wanted
                    raise
                return []
            feeds += [inner] if inner.get(*_OWN_FILES) else []
    return feeds


def only_feed(folder: Folder) -> Folder:
    """Return the files of the one feed. Those of two are never mixed, since their ids mean different things."""
    source, directories = folder.source, folder.directories_with(*_OWN_FILES)
    packed = [] if directories else packed_feeds(folder)
    if len(packed) == 1 and len(packed[0].directories_with(*_OWN_FILES)) == 1:
        return only_feed(packed[0])
    names = directories or [os.path.relpath(inner.source.name, source.name) for inner in packed]
    if not names:
        return folder
    if (packed or len(names) > 1) and names[0]:
        cause = Text("There are several feeds here: {feeds}.", feeds=some(names, 20))
        raise source.failure(
            "wrong-kind-of-file", cause, "Unpack the one that is meant, and name its folder or archive."
        )
    own = [member for member in folder.all if folder.directory_of(member) == names[0]]
    if len(names) == 1:
        return folder.only(own + [member for member in folder.all if folder.directory_of(member) != names[0]])
    cause = Text("Only the feed at the top is read, and not those in {feeds}.", feeds=some(names[1:], 20))
    source.found.append(warning("reference-ignored", source.at(None), cause, "Name a feed's own folder to read it."))
    return folder.only(own)
