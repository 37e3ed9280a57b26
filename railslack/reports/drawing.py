"""Colours, axes and traces that the charts share. The colours stay apart for colour-blind readers and in grey."""

import html
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, cast

import numpy as np

from railslack.reports.page import Json
from railslack.reports.words import Words

# Okabe and Ito's set.
DISTINCT = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#444444")
GREY, INK = "#b8c0ca", "#1d2733"
# From light to dark.
RISING = ("#b8c0ca", "#f0b030", "#e66b2e", "#b72f56", "#3b0f70")
HEAT = [[0, "#fffbe8"], [0.25, "#f9cf6b"], [0.5, "#e66b2e"], [0.75, "#b72f56"], [1, "#3b0f70"]]
BETTER_OR_WORSE = [[0, "#0b5394"], [0.5, "#f7f7f7"], [1, "#b35000"]]
DIVERGING = ("#0b5394", "#3f8fc9", "#9ccbe8", "#c9ced4", "#f7b955", "#e0700f", "#992d00")
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross")
_DASHES = ("solid", "dash", "dot", "dashdot")
_ROUND = np.array([step * 10.0**power for power in range(-2, 7) for step in (1, 1.5, 2, 3, 4, 5, 6, 8)])


def label(text: object, most: int = 200) -> str:
    """Plotly reads tags in any text, and would fill in %{…}."""
    text = str(text)
    return html.escape(text if len(text) <= most else f"{text[: most - 1]}…", quote=False).replace("%{", "%&#123;")


def hover(*lines: object) -> str:
    return "<br>".join(map(label, lines))


def rounded(values: Any, digits: int = 1) -> list[Any]:
    """Return short numbers for JSON, with None for a gap."""
    array = np.round(np.asarray(values, float), digits)
    shown = array if digits else np.nan_to_num(array).astype(np.int64)
    return cast(list[Any], np.where(np.isfinite(array), shown, np.array(None)).tolist())


def axis(title: str, **more: Any) -> Json:
    return {"title": {"text": label(title)}, **more}


def clock_axis(title: str, **more: Any) -> Json:
    """Values are minutes from the start of the day; the page writes them as clock times at any zoom."""
    return axis(title, clock=True, **more)


def named_axis(names: Sequence[object], at: Iterable[float] | None = None, title: str = "", **more: Any) -> Json:
    """Names are ticks on an axis of numbers, so that one like 4711 or 2026-03-02 is not taken for a value."""
    places = list(range(len(names)) if at is None else at)
    return axis(title, tickvals=places, ticktext=[label(name, 28) for name in names], zeroline=False, **more)


def rows_layout(names: Sequence[object], row_px: int = 22, title: str = "") -> Json:
    """One row for each name, from the top down."""
    rows = named_axis(names, title=title, range=[len(names) - 0.4, -0.6], fixedrange=True, showgrid=False)
    return {"yaxis": rows, "height": 140 + row_px * max(len(names), 3)}


def series(name: str, index: int, mode: str = "lines+markers", **more: Any) -> Json:
    colour = DISTINCT[index % len(DISTINCT)]
    return {
        "name": label(name),
        "mode": mode,
        "line": {"color": colour, "dash": _DASHES[index % len(_DASHES)], "width": 2},
        "marker": {"color": colour, "symbol": _SYMBOLS[index % len(_SYMBOLS)], "size": 7},
        **more,
    }


def bars(name: str, colour: Any, lengths: Any, digits: int = 1, **more: Any) -> Json:
    x = rounded(lengths, digits)
    shape = {"type": "bar", "orientation": "h", "textposition": "none", "hoverinfo": "x+name"}
    return shape | {"name": label(name), "x": x, "y": list(range(len(x))), "marker": {"color": colour}, **more}


def rule(*, x: float | None = None, y: float | None = None, text: str = "") -> Json:
    """A dashed line right across the chart."""
    across = {"x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
    if x is None:
        across = {"y0": y, "y1": y, "xref": "paper", "x0": 0, "x1": 1}
    words = {"text": label(text), "textposition": "end", "font": {"size": 11}, "textangle": 0, "padding": 4}
    words |= {"xanchor": "left", "yanchor": "top"} if x is not None else {"xanchor": "right", "yanchor": "bottom"}
    return {"type": "line", "line": {"color": INK, "width": 1, "dash": "dash"}, "label": words, **across}


class Classes:
    """Sorts values into the RISING colours, at round limits that suit them."""

    def __init__(self, w: Words, values: np.ndarray, unit: str, levels: Sequence[float], least: float) -> None:
        limits = np.maximum(np.quantile(values, levels) if len(values) else np.zeros(len(levels)), least)
        steps = np.abs(np.log(_ROUND) - np.log(limits)[:, None]).argmin(axis=1)
        order = np.arange(len(steps))
        self.limits = _ROUND[np.minimum(np.maximum.accumulate(steps - order) + order, len(_ROUND) - 1)]
        texts = [
            w.number(limit, int(round(limit, 6) % 1 > 0) + int(round(limit * 10, 6) % 1 > 0)) for limit in self.limits
        ]
        names = [f"< {texts[0]}", *(f"{low}–{high}" for low, high in pairwise(texts)), f"≥ {texts[-1]}"]
        self.names = [label(f"{name} {unit}") for name in names]

    def of(self, values: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.limits, values, side="right")


def segments(starts: Any, ends: Any, digits: int = 1) -> list[Any]:
    """Return one coordinate of separate strokes, for a single trace."""
    return rounded(np.column_stack([starts, ends, np.full(len(starts), np.nan)]).ravel(), digits) or [None]
