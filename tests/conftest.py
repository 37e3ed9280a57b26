import gc
import os
import shutil

import pytest

# Tests run side by side, and threads that spin while they wait would take one another's time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# As for a command: the libraries hold millions of objects and hardly any cycles.
gc.set_threshold(200_000, 10, 10)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed; on Debian: apt-get install chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)
