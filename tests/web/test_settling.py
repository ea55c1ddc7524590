"""Settling keys and tempos by ear."""

import numpy as np
import pytest

from indexer import Library, parse_key
from tests.clustering.made_up import add_tracks
from tests.waiting import until
from tests.web.conftest import SHARP
from tests.web.pages import all_saved, expect, hear, hold, press, row

NOTE_PITCHES = """() => {
    const start = OscillatorNode.prototype.start;
    window.pitches = [];
    OscillatorNode.prototype.start = function () {
        pitches.push(this.frequency.value);
        start.call(this);
    };
}"""
TAP = """(times) => {
    const clock = performance.now;
    for (const time of times) {
        performance.now = () => time;
        dispatchKey("t");
    }
    performance.now = clock;
    function dispatchKey(key) {
        document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
    }
    return dispatchKey;
}"""


@pytest.fixture
def doubts(database):
    """Tracks that come up in the order of their titles, and one that has no key."""
    details = [{"title": f"Doubt {n}", "confidence": 0.7 - n / 100, "bpm": 100} for n in range(6)]
    add_tracks(database, [*[parse_key("C")] * 6, None], details=[*details, {"title": "Silence"}])
    return Library(database.path)


def corrected(library):
    return [track.title for track in library.tracks() if track.corrected]


def test_a_key_and_a_tempo_are_settled_and_taken_back_after_a_reload(library, page):
    def clash():
        return library.show("Clash").track

    page.evaluate(NOTE_PITCHES)
    detected = clash().tempo
    page.click("#to-settle")
    hear(page, "Clash")
    page.keyboard.press("q")
    page.wait_for_function("() => pitches.length === 4")
    notes = 69 + 12 * np.log2(np.array(page.evaluate("pitches")) / 440) - SHARP / 100
    assert notes == pytest.approx([45, 57, 60, 64], abs=0.08)

    press(page, "Double")
    page.keyboard.press("Space")  # which pauses, and does not press that button again
    assert page.evaluate("audio.paused")
    page.keyboard.press("3")
    all_saved(page)
    assert (str(clash().key), clash().tempo) == ("F# major", 2 * detected)
    page.reload()
    expect(page.locator("#last-step")).to_have_text("Set Clash to F# major")
    page.keyboard.press("z")
    expect(page.locator("#settle-title")).to_have_text("Clash")
    assert (clash().corrected, clash().tempo) == (False, 2 * detected)
    page.keyboard.press("z")
    expect(page.locator("#take-back")).to_have_attribute("aria-disabled", "true")
    assert library.corrections() == []


def test_choices_are_pending_in_sight_and_outlast_a_reload(doubts, page):
    expect(row(page, "Silence")).to_contain_text("No key")
    page.click("#to-settle")
    page.get_by_role("button", name="This one").first.dblclick()
    all_saved(page)
    assert corrected(doubts) == ["Doubt 0"]

    hold(page, "**/api/changes")
    for number in range(1, 5):
        expect(page.locator("#settle-title")).to_have_text(f"Doubt {number}")
        page.keyboard.press("2")
    expect(page.locator("#pending")).to_have_text("Saving 4 changes…")
    page.reload()
    expect(page.locator("#pending")).to_have_text("Saving 4 changes…")
    expect(page.locator("#settle-title")).to_have_text("Doubt 5")
    page.unroute_all()
    page.reload()
    until(lambda: corrected(doubts) == [f"Doubt {number}" for number in range(5)])


def test_tapping_bears_a_missed_beat_and_can_be_cancelled(doubts, page):
    page.click("#to-settle")
    page.keyboard.press("1")
    for key in ("z", "Escape"):
        page.evaluate(f"({TAP})([0, 400, 800, 1200, 1600])('{key}')")
        expect(page.locator("#taps")).to_have_text("")
    page.evaluate(f"void ({TAP})([0, 500, 1000, 2000, 2500, 3000, 3500, 4000])")
    until(lambda: doubts.show("Doubt 1").track.tempo_corrected)
    assert [(str(each.key), each.tempo) for each in doubts.corrections()] == [
        ("C major", None),
        ("None", 120),
    ]
    for step in ("Set Doubt 0 to C major", ""):  # so the cancelled taps were never stored
        page.keyboard.press("z")
        expect(page.locator("#last-step")).to_have_text(step)
