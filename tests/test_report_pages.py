"""The reports in a real browser."""

import re
from contextlib import contextmanager
from dataclasses import replace
from itertools import combinations

import pytest

import railslack as rs
from tests.results import KINDS, NAMES, result

CHARTS = {
    "forecast": "causes duties train-graph heat-map distribution",
    "comparison": "causes duties train-graph heat-map heat-difference distribution",
    "stability": "cycle reserves spread",
    "replacement": "works trade-off cycle reserves spread",
    "fit": "along-line curves outcome",
    "backtest": "calibration days outcome hours along-line curves",
    "improvement": "duties causes heat-map heat-difference",
    "retiming": "margin-kinds margin-places moves along-train causes heat-map heat-difference",
    "placing": "standby-gains",
    "batch": "",
    "tracks": "",
    "line": "knock-on quality",
    "sections": "knock-on quality",
    "station": "quality",
}
WITH_A_MAP = {"forecast", "improvement", "retiming", "stability", "replacement", "tracks"}
MARKS = ".point, .js-line, .hm image"


@pytest.fixture
def opened(browser, tmp_path):
    @contextmanager
    def open_report(own, width=1200, lang="en"):
        rs.write_report(own, path := tmp_path / "report.html", lang=lang)
        page, faults = browser.new_page(viewport={"width": width, "height": 800}), []
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda fault: faults.append(fault))
        page.on("request", lambda r: r.url.startswith((path.as_uri(), "data:", "blob:")) or faults.append(r.url))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-drawn]")
        yield page
        page.close()
        assert faults == []

    return open_report


def drawn(chart):
    return chart.evaluate("plot => JSON.stringify([plot.data, plot.layout.xaxis.range])")


@pytest.mark.parametrize("kind", KINDS)
def test_charts_and_maps_are_drawn_and_follow_their_selectors(opened, kind):
    with opened(result(kind)) as page:
        sections = page.locator("section:has(.chart)").all()

        assert [section.get_attribute("id") for section in sections] == CHARTS[kind].split()
        for section in sections:
            chart = section.locator(".chart")
            for select in section.locator("select:visible").all():
                assert chart.locator(MARKS).count()
                if (count := select.locator("option").count()) > 1:
                    before = drawn(chart)
                    select.select_option(index=count - 1)
                    assert drawn(chart) != before
            assert chart.locator(MARKS).count()
            assert chart.locator(".xtitle").text_content()
        assert page.locator("main b", has_text="script").count() == 0
        if kind in WITH_A_MAP:
            assert page.locator("#map .side").count()
            assert "</script><b>" in page.locator("#map .name").all_text_contents()


@pytest.mark.parametrize("kind", ["comparison", "replacement"])
def test_german_pages_fit_a_phone(opened, kind):
    with opened(result(kind), width=375, lang="de") as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        assert "Grundlagen" in page.locator("h2").all_text_contents()


def test_names_are_text_in_labels_tables_and_selectors(opened):
    with opened(result("forecast")) as page:
        assert set(NAMES.values()) <= set(page.locator("#heat-map .ytick text").all_text_contents())
        assert {"</script><b>", "[red]"} <= set(page.locator("#links td").all_text_contents())
        assert "=1+1" in "".join(page.locator("#distribution option").all_text_contents())
        assert "06:00" in page.locator("#heat-map .xtick text").all_text_contents()


def test_a_click_sorts_by_value_and_another_reverses(opened):
    with opened(result("forecast")) as page:
        header, orders = page.locator("#links th", has_text="Slack"), []
        cells = page.locator(f"#links td:nth-child({header.evaluate('th => th.cellIndex') + 1})")
        for _ in range(2):
            header.click()
            orders.append([int(text.split()[0].replace(",", "")) for text in cells.all_text_contents()])

    assert len(set(orders[0])) > 2
    assert orders == [sorted(orders[0], reverse=True), sorted(orders[0])]


def test_a_map_follows_its_selector_the_pointer_and_the_zoom(opened):
    with opened(result("comparison"), lang="de") as page:
        svg, tip = page.locator("#map .frame > svg"), page.locator("#map .tip")
        boxes = page.locator("#map .name[transform$='rotate(0)']").evaluate_all(
            "names => names.map(name => name.getBoundingClientRect().toJSON())"
        )
        assert len(boxes) > 15
        for a, b in combinations(boxes, 2):
            assert abs(a["y"] - b["y"]) > 10 or a["right"] < b["left"] or b["right"] < a["left"]

        page.locator("#map select").first.select_option(index=2)
        point = page.locator("#map .mark").first.evaluate("path => (p => [p.x, p.y])(path.getPointAtLength(0))")
        svg.hover(position={"x": point[0] + 2, "y": point[1]})
        assert re.search(r"Änderung der mittleren Verspätung: [+−]?\d+,\d s", tip.text_content())

        whole = svg.inner_html()
        page.get_by_label("Vergrößern").click()
        assert svg.inner_html() != whole
        page.get_by_label("Ganzes Netz").click()
        assert svg.inner_html() == whole


def test_the_trade_off_names_the_variants_without_a_mark_and_keeps_its_scale(opened):
    normal, *others = (rated := result("replacement")).variants
    unrated = [variant.model_copy(update={"reserve_s": None}) for variant in others]

    with opened(replace(rated, variants=[normal, *unrated])) as page:
        low, high = page.locator("#trade-off .chart").evaluate("plot => plot.layout.xaxis.range")

        assert 0.99 < low < 1 < high < 1.01
        assert f"no reserve is rated for {others[0].name}" in page.locator("#trade-off").text_content()
