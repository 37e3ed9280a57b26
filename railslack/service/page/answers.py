"""What a job tells the page. Every sentence comes in both languages, so that the page can change between them."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from railslack.engine.diagnostics import Diagnostic, Severity, in_reading_order
from railslack.wording import german, in_german

Json = dict[str, Any]
_SHOWN_PER_CODE = 20


def both(text: str) -> Json:
    return {"en": str(text), "de": in_german(text)}


def findings(diagnostics: Iterable[Diagnostic]) -> list[Json]:
    """Return them by code, the gravest first."""
    found = sorted(in_reading_order(diagnostics), key=lambda d: list(Severity).index(d.severity))
    counts = Counter((d.severity, d.code) for d in found)
    groups: dict[tuple[str, str], Json] = {}
    for d in found:
        title = {"en": d.code.replace("-", " "), "de": german()["codes"].get(d.code, d.code)}
        new = {"severity": d.severity, "title": title, "count": counts[d.severity, d.code], "items": []}
        if len(items := groups.setdefault((d.severity, d.code), new)["items"]) < _SHOWN_PER_CODE:
            items.append({"file": d.file, "line": d.line, "cause": both(d.cause), "fix": both(d.fix)})
    return list(groups.values())
