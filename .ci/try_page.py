"""Starts the installed service, and takes the demo's files through its page to the verdict."""

import shutil
import subprocess
import sys

from playwright.sync_api import sync_playwright

import railslack as rs

if (chromium := shutil.which("chromium")) is None:
    sys.exit(print("Chromium is not installed, so the installed page is not tried."))
with subprocess.Popen([sys.executable, "-m", "railslack", "serve", "--port", "0"], stdout=subprocess.PIPE) as service:
    try:
        url = service.stdout.readline().decode().split()[2].rstrip(";")
        with sync_playwright() as driver:
            page = driver.chromium.launch(executable_path=chromium).new_page(locale="en-GB")
            page.set_default_timeout(240_000)
            page.goto(url)
            page.set_input_files("input[type=file]", list(rs.demo_folder().iterdir()))
            page.get_by_role("button", name="Compare").click()
            print(verdict := page.inner_text("#result h2"))
            assert "runs best" in verdict
    finally:
        service.terminate()
