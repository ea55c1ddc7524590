"""How quickly the page of `tonal serve` answers, and the server's memory.

    python -m research.benchmarks.serve DATABASE

`benchmarks.synthetic_library` makes a database of any size. Scan a folder into it too, so that
there are real files to play. The benchmark adds a correction and clusters to it.
This needs Linux, Chromium and Playwright.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

from indexer import Library, Track

_ROUNDS = 5
_PACE = ("list", "--limit", "1")  # a command that shows how fast the machine is in each round
_ALL_SAVED = "() => !document.querySelector('#pending')"
_PAINTED = "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"

Times = defaultdict[str, list[float]]


@contextmanager
def timed(times: Times, name: str, page: Page) -> Iterator[None]:
    """Until the page has been painted."""
    start = time.perf_counter()
    yield
    page.evaluate(_PAINTED)
    times[name].append(time.perf_counter() - start)


def one_round(page: Page, address: str, track: Track, times: Times) -> None:
    with timed(times, "The page is usable", page):
        page.goto(address)
        page.wait_for_function("() => document.querySelector('#table tbody tr')")
    with timed(times, "A filter on the wheel", page):
        page.dispatch_event("#wheel g", "click")
    page.click("#clear")
    with timed(times, "The first search by words", page):
        page.fill("#words", track.path.name)
    with timed(times, f"Sound starts, {track.path.suffix}", page):
        page.dispatch_event(f"tr[data-id='{track.id}']", "click")
        page.wait_for_function("() => audio.currentTime > 0")
    page.evaluate("() => audio.pause()")
    with timed(times, "A track is stored in a set", page):
        page.press(f"tr[data-id='{track.id}']", "s")
        page.wait_for_function(_ALL_SAVED)
    page.click("#clear")
    with timed(times, "The first sort by title", page):
        page.dispatch_event("[data-sorts=title]", "click")
    for by in ("overall", "version", "mix"):
        with timed(times, f"Similar tracks, by {by}", page):
            page.evaluate("hash => { location.hash = hash }", f"#find?id={track.id}&by={by}")
            page.evaluate(_PAINTED)
            page.wait_for_function("() => document.querySelector('#results tbody tr')")
    page.click("#to-set")
    page.click("#take-back")
    page.wait_for_function(_ALL_SAVED)


def correct_and_cluster(page: Page, address: str, times: Times) -> None:
    """These make the server read the library again, and so they bring its peak of memory."""
    page.set_default_timeout(300_000)
    page.goto(f"{address}#settle")
    page.wait_for_selector(".guess")
    with page.expect_response("**/api/library"), timed(times, "A choice is stored", page):
        page.keyboard.press("1")
        page.wait_for_function(_ALL_SAVED)
    page.click("#to-clusters")
    with timed(times, "Clustering by harmony, until the clusters are described", page):
        page.select_option("#by", "harmony")
        page.check("#clustering [type=checkbox]")  # afresh
        page.click("#clustering .main")
        page.wait_for_selector("#news p")
        page.wait_for_selector(".description")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("database", type=Path)
    database = parser.parse_args().database
    library, times = Library(database), Times(list)
    rows = library.sql("SELECT id, path FROM tracks WHERE key IS NOT NULL ORDER BY id").rows
    real = [library.show(i).track for i, path in rows if os.path.exists(path)]
    command = [sys.executable, "-m", "indexer", "--db", str(database)]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        start = time.perf_counter()
        serve = [*command, "serve", "--port", "0", "--no-open"]
        with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout
                address = server.stdout.readline().strip()
                times["The server prints its address"].append(time.perf_counter() - start)
                for number in range(_ROUNDS):
                    page = browser.new_page(viewport={"width": 1400, "height": 900})
                    one_round(page, address, real[number % len(real)], times)
                    page.close()
                    start = time.perf_counter()
                    subprocess.run([*command, *_PACE], capture_output=True, check=True)
                    times[f"`tonal {' '.join(_PACE)}`"].append(time.perf_counter() - start)
                correct_and_cluster(browser.new_page(), address, times)
                status = Path(f"/proc/{server.pid}/status").read_text()
            finally:
                server.terminate()
    print(f"{len(rows):,} tracks\n\n| | Median, s | The first time, s |\n|---|---|---|")
    for name, each in times.items():
        print(f"| {name} | {median(each):.2f} | {each[0]:.2f} |")
    (kilobytes,) = re.findall(r"VmHWM:\s*(\d+)", status)
    print(f"\nThe server's peak: {int(kilobytes) // 1024} MB")


if __name__ == "__main__":
    main()
