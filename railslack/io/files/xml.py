"""Streams XML without entities, DTDs or the network, and reads its values with their line numbers."""

import re
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from operator import itemgetter
from typing import Any, Literal, TypeVar, cast

from lxml import etree

from railslack.engine.diagnostics import Origin, error
from railslack.engine.limits import within_limit
from railslack.engine.text import Text
from railslack.io.files.source import Source

Element = etree._Element
_T = TypeVar("_T")
_Rewriter = Callable[[Iterator[bytes]], Iterator[bytes]]

_SAFE: dict[str, Any] = {
    "resolve_entities": False,
    "load_dtd": False,
    "no_network": True,
    "remove_comments": True,
    "remove_pis": True,
    "encoding": "utf-8",
}
_LAST_EXACT_LINE = 65_534


def is_xml(source: Source) -> bool:
    return not source.start.startswith((b"PK", b"PAR1")) and source.head.lstrip().startswith("<")


def root_name(source: Source) -> str | None:
    """Return the root element's name in lower case; None for a folder or a file that is not XML."""
    return local_name(root_of(source)).lower() if not source.is_folder and is_xml(source) else None


def local_name(element: Element) -> str:
    return NAMES[element.tag]


def line_of(element: Element) -> int:
    line: int = element.sourceline or 0  # type: ignore[assignment]
    if line <= _LAST_EXACT_LINE:
        return line
    # From here on libxml2 answers with the line on which the next piece of text ends.
    while element.text is None and len(element):
        element = element[0]
    return line - (element.text or element.tail or "").count("\n")


def _check_nesting(source: Source, element: Element) -> None:
    """Follow the branch that is still open. libxml2 itself stops at 256 levels, wherever they are."""
    depth, inner = 1, element.getroottree().getroot()
    while (last := next(inner.iterchildren(reversed=True), None)) is not None:
        depth, inner = depth + 1, last
    within_limit("nesting", depth, Text("levels of nesting"), source.at(None))


def _blocks(source: Source) -> Generator[bytes, None, None]:
    with source.utf8(is_progress=True) as stream:
        block = stream.read(1 << 12)
        space, declaration, rest = block.partition(b"<?xml")
        if declaration and not space.strip():
            block = declaration + space + rest  # blank lines are allowed here, and keep their numbers
        # libxml2 counts only line feeds. XML reads every line end as one, so the content stays the same.
        has_bare_returns = b"\r" in block[:-1] and b"\n" not in block
        while block:
            yield block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if has_bare_returns else block
            block = stream.read(1 << 16)


def _parsed(
    source: Source, event: Literal["start", "end"], tags: list[str] | None, rewritten: _Rewriter = iter
) -> Iterator[list[Any]]:
    """Parse block by block, and yield the elements that each block starts or ends."""
    parser: Any = etree.XMLPullParser(events=(event,), tag=tags, **_SAFE)
    try:
        with closing(_blocks(source)) as blocks:
            for block in rewritten(blocks):
                parser.feed(block)
                elements = [element for _, element in parser.read_events()]
                if elements:
                    _check_nesting(source, elements[-1])
                yield elements
        parser.close()
        yield [element for _, element in parser.read_events()]
    except etree.XMLSyntaxError as problem:
        if re.search("(?i)too long|huge|size limit", str(problem.msg)) and "depth" not in str(problem.msg):
            cause = "A single name or text is longer than 10 MB, the most that the XML parser takes."
            raise source.failure("too-large", cause, "Shorten it.", problem.lineno or None) from None
        cause = Text("The XML is broken: {problem}.", problem=str(problem.msg).split(", line")[0].strip())
        fix = "Mend it at this line, or export it again if it was cut short."
        raise source.failure("broken-xml", cause, fix, problem.lineno or None) from None


def root_of(source: Source) -> Element:
    """Return the root element, of which only the name and attributes can be relied on."""
    root = next(started[0] for started in _parsed(source, "start", None) if started)
    dtd: Any = root.getroottree().docinfo.internalDTD
    if dtd is not None and next(dtd.iterentities(), None) is not None:
        cause = "The file declares XML entities, which are never expanded."
        raise source.failure("xml-entities", cause, "Remove the DOCTYPE, and write the values out.", line_of(root))
    return root


def stream(source: Source, names: Iterable[str]) -> Iterator[Element]:
    """Yield each complete element with one of these names, in any namespace, and then empty it."""
    for ended in _parsed(source, "end", [f"{{*}}{name}" for name in names]):
        for element in ended:
            yield element
            element.clear(keep_tail=True)


def children_of_root(source: Source, rewritten: _Rewriter = iter) -> Iterator[Element]:
    """Yield each complete child of the root, whatever its name, and then let it go."""
    root = None
    for started in _parsed(source, "start", [root_of(source).tag], rewritten):
        root = started[0] if root is None and started else root
        if root is not None:
            yield from root[:-1]  # the last may still be open
            del root[:-1]
    if root is not None:
        yield from root


class Values:
    """Reads attributes and texts. A bad one is reported and comes back as None."""

    def __init__(self, source: Source) -> None:
        self.source = source

    def at(self, element: Element) -> Origin:
        return Origin(self.source.name, line_of(element) or None)

    def parse(self, element: Element, what: str, text: str | None, parser: Callable[[str], _T]) -> _T | None:
        if text is None or not (text := text.strip()):
            return None
        try:
            return parser(text)
        except ValueError as problem:
            cause = Text(
                "In <{element}>, {attribute}: {problem}.", element=local_name(element), attribute=what, problem=problem
            )
            self.source.found.append(error("bad-value", self.at(element), cause, "Correct the value."))
            return None

    def get(self, element: Element | None, name: str, parser: Callable[[str], _T]) -> _T | None:
        return None if element is None else self.parse(element, name, element.get(name), parser)

    def required(self, element: Element, name: str) -> str | None:
        if text := (element.get(name) or "").strip():
            return text
        cause = Text("<{element}> has no {attribute}.", element=local_name(element), attribute=name)
        self.source.found.append(
            error("missing-value", self.at(element), cause, Text('Add {attribute}="…".', attribute=name))
        )
        return None


class Memo(dict[Any, _T]):
    """A function's results by argument. For the tags and spellings that a file repeats, this is the quickest cache."""

    def __init__(self, function: Callable[[Any], _T], most: int = 1 << 17) -> None:
        self._function, self._most = function, most

    def __missing__(self, key: Any) -> _T:
        if len(self) >= self._most:
            self.clear()
        self[key] = value = self._function(key)
        return value


NAMES: Memo[str] = Memo(lambda tag: str(tag).rpartition("}")[2], 4096)  # the local name of each tag
# A slice is quicker than an iterator.
all_children = cast(Callable[[Element], list[Element]], itemgetter(slice(None)))


def children(element: Element, name: str) -> list[Element]:
    """Return the children with this name, in any namespace. lxml's own search is slow to start."""
    return [child for child in all_children(element) if NAMES[child.tag] == name]
