import functools
import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import hkgis
from tests.export.report import studies


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        reason = "Chromium is not on PATH (apt install chromium)"
        if os.environ.get("CI", "").lower() == "true":
            pytest.fail(f"{reason}, and in CI these tests may not skip")
        pytest.skip(reason)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="session")
def on_the_sample(sample_run, tmp_path_factory):
    """Runs one of `studies.ON_THE_SAMPLE`, with the flows that the sample has solved already."""

    @functools.cache
    def run(kind):
        folder = tmp_path_factory.mktemp("report")
        (folder / "study.toml").write_text(studies.ON_THE_SAMPLE[kind], encoding="utf-8")
        shutil.copytree(sample_run.folder / ".hkgis", folder / "out" / ".hkgis")
        return hkgis.run(folder / "study.toml", out=folder / "out", jobs=1)

    return lambda kind: sample_run if kind == "sample" else run(kind)


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a run's report or another page, copied from its folder. Any error or request fails."""
    faults, contexts = [], []

    def open_page(results, width=1280, height=720, **options):
        source = results if isinstance(results, Path) else results.folder / "report.html"
        file = shutil.copy(source, tmp_path / "alone.html")
        viewport = {"width": width, "height": height}
        contexts.append(browser.new_context(viewport=viewport, offline=True, **options))
        page = contexts[-1].new_page()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: note_request(request.url, file.as_uri()))
        page.goto(file.as_uri())
        return page

    def note_request(url, own):
        if url != own and not url.startswith("data:"):
            faults.append(f"request for {url}")

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
