"""What a person sees and does in the page."""

import pytest

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)


def row(page, title, table="#table"):
    return page.locator(f"{table} tbody tr").filter(has=page.locator(".name", has_text=title))


def expect_titles(page, titles, table="#table"):
    expect(page.locator(f"{table} td.title .name")).to_have_text(titles)


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def hear(page, title, past=0.0):
    """Waits until that track sounds, and has really advanced. Returns its place."""
    expect(page.locator("#playing strong")).to_have_text(title)
    page.wait_for_function("past => !audio.seeking && audio.currentTime > past", arg=past)
    now = page.evaluate("audio.currentTime")
    page.wait_for_function("now => !audio.paused && audio.currentTime > now + 0.1", arg=now)
    return now


def saved(page, choice, within="main"):
    """The file that the Save menu gives."""
    menu = page.locator(f"{within} .menu").first
    menu.locator("summary").click()
    with page.expect_download() as download:
        menu.get_by_role("button", name=choice).click()
    return download.value.path().read_bytes()


def hold(page, pattern):
    """Keeps such requests from the server. Returns the list into which they come."""
    held = []
    page.route(pattern, lambda route: held.append(route))
    return held


def all_saved(page):
    expect(page.locator("#pending")).to_have_count(0)
