"""Turns a page into one HTML file that needs no network."""

import json
from collections import Counter
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path, PurePath
from typing import Any

import jinja2
from markupsafe import Markup

import railslack
from railslack.engine.collector import collector_paused
from railslack.engine.diagnostics import Severity, in_reading_order
from railslack.engine.text import Text
from railslack.reports.page import Chart, Map, Page, Table
from railslack.reports.words import Words
from railslack.wording import german

_SHOWN_PER_CODE = 5


@cache
def _asset(name: str) -> str:
    return (files("railslack.reports") / "assets" / name).read_text(encoding="utf-8")


def _plotly_js() -> str:
    # Only the script is needed, and importing the Python package takes longer than a small report.
    spec = find_spec("plotly")
    assert spec and spec.origin
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _script_data(chart: Chart) -> Markup:
    views = [
        {"path": view.path, "data": view.data} | ({"layout": view.layout} if view.layout else {})
        for view in chart.views
    ]
    data = {"layout": chart.layout, "base": chart.base, "selectors": chart.selectors, "views": views}
    # Without a single "<", no name can end the script or open a comment in it.
    return Markup(json.dumps(data, separators=(",", ":"), ensure_ascii=False, allow_nan=False).replace("<", "\\u003c"))


def _without_folders(text: Any) -> Any:
    """A report is handed round, so a sentence names a `file` without its folder."""
    if not isinstance(text, Text):
        return text
    facts = {name: _without_folders(fact) for name, fact in text.facts.items()}
    if type(facts.get("file")) is str:
        facts["file"] = PurePath(facts["file"]).name
    return Text(text.template, **facts)


def _findings(w: Words, page: Page) -> list[dict[str, Any]]:
    found = in_reading_order(page.diagnostics)
    groups: dict[tuple[str, str], dict[str, Any]] = {}
    count = Counter((d.severity, d.code) for d in found)
    for d in sorted(found, key=lambda d: list(Severity).index(d.severity)):
        heading = german()["codes"].get(d.code, d.code) if w.is_german else d.code
        group = groups.setdefault((d.severity, d.code), {"severity": d.severity, "heading": heading, "texts": []})
        if len(group["texts"]) < _SHOWN_PER_CODE:
            place = ":".join(str(part) for part in (d.file and PurePath(d.file).name, d.line) if part)
            cause, fix = (w(_without_folders(text)) for text in (d.cause, d.fix))
            group["texts"].append(f"{place}{': ' * bool(place)}{cause} {fix}")
        group["more"] = count[d.severity, d.code] - len(group["texts"])
    return list(groups.values())


def _has_content(block: Chart | Table) -> bool:
    return bool(block.rows if isinstance(block, Table) else block.views or (isinstance(block, Map) and block.left_out))


@collector_paused()
def whole_page(w: Words, page: Page) -> str:
    blocks = [block for block in page.pictures() if _has_content(block)]
    charts = {block.id: _script_data(block) for block in blocks if isinstance(block, Chart) and block.views}
    maps = {block.id for block in blocks if isinstance(block, Map)}
    return (
        _templates()
        .get_template("report.html")
        .render(
            w=w,
            page=page,
            blocks=blocks,
            charts=charts,
            maps=maps,
            left_out=[block.left_out for block in (page.overview, *blocks) if block and block.left_out],
            findings=_findings(w, page),
            version=railslack.__version__,
            style=Markup(_asset("report.css")),
            scripts=[
                Markup(_plotly_js() if charts.keys() - maps else ""),
                Markup(_asset("map.js") if maps else ""),
                Markup(_asset("report.js")),
            ],
        )
    )


def glance(w: Words, page: Page) -> str:
    return _templates().get_template("glance.html").render(w=w, page=page, findings=_findings(w, page))
