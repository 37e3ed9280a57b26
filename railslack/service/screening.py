"""Refuses what the framework would let through or drop: a field given twice, an unknown query, unusable text."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from itertools import islice
from typing import Any, NamedTuple, get_origin, get_type_hints

from anyio import to_thread
from fastapi import Request
from starlette.datastructures import FormData, QueryParams

from railslack.engine.diagnostics import Diagnostic, InputError, did_you_mean
from railslack.engine.text import Text
from railslack.service.policy import bad_request

# All that XML cannot store, so that a plan which the service has taken in can be read back.
_UNUSABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_OPTION = 1000
_LARGEST_INTEGER = (1 << 63) - 1
_MOST_FINDINGS = 50
_BODIES = ("form", "change", "candidates", "search")  # the routes' arguments that are not in the query


class _Takes(NamedTuple):
    query: Collection[str]
    lists: Collection[str] | None  # the fields of a form that may be repeated; None without a form
    json: bool


@cache
def _takes(endpoint: Any) -> _Takes:
    hints = get_type_hints(endpoint)
    query = hints.keys() - {"id", "return", *_BODIES}
    if "form" not in hints:
        return _Takes(query, None, not hints.keys().isdisjoint(_BODIES))
    fields = hints["form"].model_fields
    return _Takes(query, [name for name, field in fields.items() if get_origin(field.annotation) is list], False)


def _shown(name: str) -> str:
    return _UNUSABLE.sub(lambda sign: f"\\u{ord(sign[0]):04x}", name[:200])


def _unusable(field: str, *texts: str) -> Iterator[Diagnostic]:
    if sign := next(filter(None, map(_UNUSABLE.search, texts)), None):
        cause = Text(
            "{field} holds U+{code:04X}, which is no printable character.", field=_shown(field), code=ord(sign[0])
        )
        yield bad_request(cause, "Send UTF-8 text without control characters.")


def _repeated(names: Iterable[str], lists: Collection[str] = ()) -> Iterator[Diagnostic]:
    for name, count in Counter(names).items():
        if count > 1 and name not in lists:
            cause = Text("{field} is given {count} times.", field=_shown(name), count=count)
            yield bad_request(cause, "Send it once.")


def _in_options(given: FormData | QueryParams, lists: Collection[str] = ()) -> Iterator[Diagnostic]:
    yield from _repeated((name for name, _ in given.multi_items()), lists)
    for name, value in given.multi_items():
        yield from _unusable(name, name, value if isinstance(value, str) else value.filename or "")
        if isinstance(value, str) and len(value) > _LONGEST_OPTION:
            cause = Text("{field} is longer than {count:,} characters.", field=_shown(name), count=_LONGEST_OPTION)
            yield bad_request(cause, "Shorten it. A file is sent with a file name.")


def _in_query(query: QueryParams, known: Collection[str]) -> Iterator[Diagnostic]:
    yield from _in_options(query)
    for name in query:
        # A misspelt `version` would let a stale change in. Other names may be a proxy's, or there to get past a cache.
        if name not in known and did_you_mean(name, known):
            yield bad_request(
                Text("This route takes no {field} in its query.", field=_shown(name)), "See /openapi.json."
            )


def _in_json(body: bytes) -> Iterator[Diagnostic]:
    try:
        # Objects stay tuples of pairs, since a dict would keep only the last of two equal keys.
        waiting: list[tuple[str, Any]] = [("body", json.loads(body, object_pairs_hook=tuple))]
    except (ValueError, RecursionError):
        return  # it is no JSON, which the framework reports
    while waiting:
        field, value = waiting.pop()
        if isinstance(value, tuple):
            yield from _repeated(key for key, _ in value)
            for key, _ in value:
                yield from _unusable(key, key)
            waiting += value
        elif isinstance(value, list):
            waiting += ((field, item) for item in value)
        elif isinstance(value, str):
            yield from _unusable(field, value)
        elif isinstance(value, int) and abs(value) > _LARGEST_INTEGER:
            cause = Text("{field} is a number of more than 64 bits.", field=_shown(field))
            yield bad_request(cause, "Correct the value.")


def _first(findings: Iterable[Diagnostic]) -> list[Diagnostic]:
    return list(islice(findings, _MOST_FINDINGS))


async def screen(request: Request) -> None:
    """Runs once the framework has read the body, and before it validates any of it."""
    takes = _takes(request.scope["endpoint"])
    found = _first(_in_query(request.query_params, takes.query))
    if takes.lists is not None:
        found += _first(_in_options(await request.form(), takes.lists))
    elif takes.json:
        found += await to_thread.run_sync(_first, _in_json(await request.body()))
    if found:
        raise InputError(*found)
