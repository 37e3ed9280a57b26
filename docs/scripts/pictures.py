"""Remakes the manual's screenshots from the reports that its own steps write: `make pictures`."""

import io
import shutil
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from typing import Any, NamedTuple

from PIL import Image
from playwright.sync_api import Browser, sync_playwright

from docs.scripts.steps import DOCS, Step, run, steps_on
from tests.test_service import service

WIDTH_PX = 1080
MARGIN_PX = 12


class Picture(NamedTuple):
    file: str
    report: str
    first: str  # selectors of the first and last element shown
    last: str
    variant: str | None = None  # to choose in the last element


PICTURES = (
    Picture("report.png", "railslack-demo.html", "header", "#causes"),
    Picture("tutorials/crew-plan.png", "compare.html", "#duties", "#duties", "roster.xlsx"),
    Picture("tutorials/weekend-closure.png", "works.html", "#works", "#works", "single track"),
    Picture("tutorials/rostering-tool.png", "suggestion.html", "header", "#causes"),
)


def take(browser: Browser, picture: Picture) -> None:
    target, names = DOCS / picture.file, dict[str, Any]()
    tutorial = target.with_suffix(".md")
    for step in steps_on(tutorial) if tutorial.exists() else [Step("sh", "railslack demo", False, "")]:
        run(step, names)
    page = browser.new_page(viewport={"width": WIDTH_PX, "height": 800})
    page.set_default_timeout(120_000)
    page.goto(Path(picture.report).resolve().as_uri())
    page.wait_for_selector("body[data-drawn]")
    if picture.variant:
        page.locator(f"{picture.last} select").first.select_option(label=picture.variant)
        page.wait_for_timeout(500)
    page.evaluate("scrollTo(0, 0)")
    first, last = (page.locator(selector).first.bounding_box() for selector in (picture.first, picture.last))
    top = max(0, first["y"] + (MARGIN_PX if picture.first.startswith("#") else -MARGIN_PX))
    clip = {"x": 0, "y": top, "width": WIDTH_PX, "height": last["y"] + last["height"] - top}
    _save(page.screenshot(clip=clip, full_page=True), target)
    page.close()


def take_the_page(browser: Browser) -> None:
    run(Step("sh", "railslack demo --copy plan", False, ""), {})
    with service() as call:
        page = browser.new_page(viewport={"width": 1280, "height": 800}, locale="en-GB")
        page.set_default_timeout(120_000)
        page.goto(call.url)
        page.set_input_files("input[type=file]", sorted(Path("plan").iterdir()))
        page.get_by_role("button", name="Compare", exact=True).click()
        page.frame_locator("iframe").locator("body[data-drawn]").wait_for()
        page.wait_for_selector("#understood[aria-busy=false]")
        _save(page.screenshot(), DOCS / "page.png")


def _save(shot: bytes, target: Path) -> None:
    Image.open(io.BytesIO(shot)).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(target, optimize=True)


if __name__ == "__main__":
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        sys.exit("Chromium is not installed; on Debian: apt-get install chromium")
    with sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=program)
        for wanted in PICTURES:
            with tempfile.TemporaryDirectory() as folder, chdir(folder):
                take(chromium, wanted)
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            take_the_page(chromium)
