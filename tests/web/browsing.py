"""Debian's Chromium, and a tab that notes every error and every request to another origin."""

import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

LAPTOP = {"viewport": {"width": 1440, "height": 860}}
PHONE = {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True}
PATIENCE_MS = 60_000
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]

expect.set_options(timeout=PATIENCE_MS)


def find_chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def tab(browser, url, **options):
    """Yields a page, which must raise no error, break no policy, and ask no other origin."""
    problems, home = [], urlsplit(url).netloc

    def note_request(request):
        if urlsplit(request.url.removeprefix("blob:")).netloc != home:
            problems.append(request.url)

    def note_message(message):
        refusal = "Failed to load resource" in message.text or "WebSocket" in message.text
        if message.type == "error" and not (refusal and "404" not in message.text):
            problems.append(message.text)

    with browser.new_context(**LAPTOP | options) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.on("request", note_request)
        page = context.new_page()
        page.on("websocket", note_request)
        page.on("console", note_message)
        page.on("pageerror", lambda error: problems.append(error.stack))
        page.goto(url)
        try:
            yield page
        finally:
            assert problems == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def view(page, name):
    page.get_by_role("tab", name=name, exact=True).click()


def topic(page, name):
    """What the page itself holds on a topic."""
    return page.evaluate("async (name) => (await import('/js/store.js')).state[name]", name)


def place_of(page, frequency_hz):
    """Where a frequency lies on the first chart, half way up."""
    script = """async (hz) => {
      const [{ frame }] = (await import("/js/charts/stage.js")).charts;
      return { x: frame.x(hz), y: (frame.top + frame.bottom) / 2 };
    }"""
    return page.evaluate(script, frequency_hz)
