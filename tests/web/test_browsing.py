"""The library, the player and the view of one track, in a real browser against the real server."""

import re
import shutil

import pytest
from matplotlib.image import imsave

from indexer import Library
from tests.web.conftest import MARKUP, own_process
from tests.web.pages import expect, expect_titles, hear, hold, press, row
from tests.web.servers import ServerProcess


def test_filters_are_steps_of_the_back_button_and_outlast_a_reload(library, page):
    expect_titles(page, [MARKUP, "Bell", "Clash", "Dune", "Echo"])
    page.fill("#tempo-from", "115")
    page.click("[data-sorts=tempo]")
    press(page, "8A A minor")
    page.check("#compatible")
    expect_titles(page, [MARKUP, "Clash", "Bell"])
    page.reload()
    expect_titles(page, [MARKUP, "Clash", "Bell"])
    page.go_back()
    expect_titles(page, ["Clash"])

    page.click("#clear")
    for words in ("bell", "dune"):
        page.keyboard.press("/")
        page.keyboard.type(words)
        page.keyboard.press("ArrowDown")
    expect(row(page, "Dune")).to_be_focused()
    page.go_back()
    expect_titles(page, ["Bell"])
    page.go_back()
    expect(page.locator("#found")).to_have_text("5 tracks")

    page.fill("#tempo-from", "128")
    page.fill("#tempo-to", "120")
    expect(page.locator(".warning")).to_contain_text("Tempo from 128 to 120 runs backwards")
    press(page, "Use 120 to 128")
    expect(row(page, "Clash")).to_be_visible()


def test_playing_seeking_and_pausing(library, page):
    held = hold(page, re.compile(r"/tracks/\d+$"))
    row(page, "Bell").dblclick()  # which no browser but Safari plays as it is
    hear(page, "Bell")
    width = page.locator("#seek").bounding_box()["width"]
    page.click("#seek", position={"x": 0.6 * width, "y": 5})  # before the chords have come
    assert hear(page, "Bell", past=7) < 11
    page.keyboard.press("Space")
    now = page.evaluate("audio.paused && audio.currentTime")
    held.pop().continue_()
    page.unroute_all()
    details = library.show("Bell")
    chord = [each.chord for each in details.chords if each.start <= now][-1]
    expect(page.locator("#chord-strip .now")).to_have_text(chord.symbol(details.track.key))
    expect(page.locator("#key-strip")).to_have_text("E minor")

    row(page, "Bell").focus()
    for key in ("Home", "Enter"):
        page.keyboard.press(key)
    hear(page, MARKUP)
    page.evaluate("audio.currentTime = audio.duration - 0.2")
    hear(page, "Bell")


def test_the_player_follows_commands_and_its_file(library, page, tmp_path):
    music, playing = tmp_path / "music", page.locator("#playing")
    (music / "e.ogg").rename(tmp_path / "away.ogg")
    row(page, "Echo").click()
    expect(playing).to_contain_text("Its file is missing; if it has moved, run tonal scan.")
    page.wait_for_function("() => audio.error && audio.src.endsWith('?convert')")  # its last try
    (tmp_path / "away.ogg").rename(music / "e.ogg")
    expect(playing).not_to_contain_text("missing")
    page.keyboard.press("Space")
    hear(page, "Echo")
    page.keyboard.press("Space")
    library.set_key("Echo", "F#m")
    library.set_tempo("Echo", 77)
    expect(playing).to_contain_text("11A F#m 77 BPM")
    expect(page.locator("#key-strip")).to_contain_text("F# minor")
    music.rename(tmp_path / "unplugged")
    row(page, "Bell").click()
    expect(playing).to_contain_text("It is offline")


@own_process
def test_a_stopped_server_leaves_no_stale_facts_and_loses_no_change(library, server, page, tonal):
    row(page, "Echo").click()
    expect(page.locator("#key-strip")).to_contain_text("Eb major")
    server.stop()
    row(page, "Bell").click()
    expect(page.locator("#playing strong")).to_have_text("Bell")
    expect(page.locator("#timeline")).to_have_text("")
    row(page, "Bell").press("s")
    expect(page.locator("#pending")).to_contain_text("Not saved yet: 1 change")

    restarted = ServerProcess(tonal, server.port)
    try:
        expect(page.locator("#silence")).to_contain_text("started again, at a new address")
        page.reload()
        expect(page.locator("body")).to_have_text(re.compile("^Open the whole address"))
        page.goto(f"{restarted.address}#set")
        expect_titles(page, ["Bell"], "#set-tracks")
    finally:
        restarted.stop()


@own_process
def test_the_page_follows_a_scan_and_the_daemon(recorded, page, tonal, database, tmp_path):
    def wait_to_be_seen(*_):
        expect(page.locator("#activity")).to_contain_text("Scanning: ")

    expect(page.locator("#empty")).to_contain_text("tonal scan")
    (music := tmp_path / "music").mkdir()
    shutil.copy(recorded / "music" / "d.mp3", music)
    calls = iter([lambda *_: None, wait_to_be_seen])
    Library(database.path).scan(music, progress=lambda *_: next(calls, lambda: None)())
    expect_titles(page, ["Dune"])

    daemon = tonal.start("watch", "--jobs", 1)
    try:
        expect(page.locator("#activity")).to_contain_text("Watching")
        shutil.copy(recorded / "music" / "b.aiff", music)
        expect_titles(page, ["Bell", "Dune"])
    finally:
        daemon.terminate()
        daemon.communicate()


def test_the_view_of_a_track(library, page, tmp_path):
    shutil.copy(tmp_path / "music" / "d.mp3", tmp_path / "music" / "twin.mp3")
    imsave(tmp_path / "music" / "cover.png", [[0, 1]])
    library.scan()
    details = library.show(track := library.tracks()[3])
    expect(row(page, "Dune")).to_have_count(2)
    row(page, "Dune").first.press("i")
    expect(page.locator("h1")).to_have_text("Dune")
    expect(page.locator("#hero img.loaded")).to_have_js_property("naturalWidth", 2)
    card = page.locator("#key-card")
    expect(card).to_contain_text(re.compile(f"The runner-up is .* {track.runner_up}"))
    expect(card).to_contain_text("The home chord of C major, C, sounds for")
    expect(page.locator("#facts")).to_contain_text(f"{track.energy} of 10")
    expect(page.locator("#copies td.why")).to_contain_text(["(this file)", "twin.mp3"])
    expect(row(page, "Echo", "#answers")).to_be_visible()

    chords = [each for each in details.chords if each.chord]
    symbols = [each.chord.symbol(track.key) for each in chords]
    expect(page.locator("#sheet button:not(.section) b")).to_have_text(symbols)
    page.locator("#sheet .section").first.focus()
    for key in (*["ArrowRight"] * 4, "Enter"):
        page.keyboard.press(key)
    assert hear(page, "Dune") == pytest.approx(chords[3].start + 1, abs=1.1)
    expect(page.locator("#sheet button:nth-child(6)")).to_have_attribute("aria-current", "time")
