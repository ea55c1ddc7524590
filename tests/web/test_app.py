"""What a person does in `tonal serve`, in a real browser against the real server."""

import re
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest
import soxr

from indexer import Filters, Library, Settings
from indexer.cli.demo.encoding import write_audio
from indexer.tags.reading import read_tags
from tests.music import RATE, beat, drums, piece, write_beat
from tests.waiting import until

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)

MARKUP = "<img src=x onerror=alert(1)> & <b>"
SHARP = 30  # cents


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    music = tmp_path_factory.mktemp("recorded")
    write_beat(music / "a.flac", 118, "Dm", seed=1, title=MARKUP)
    write_beat(music / "b.aiff", 130, "Em", seed=2, title="Bell")
    sharp = soxr.resample(beat(122, "Am", seed=3), RATE * 2 ** (SHARP / 1200), RATE)
    write_audio(music / "c.flac", sharp, RATE, tags={"title": "Clash", "INITIALKEY": "F#"})
    write_audio(music / "d.mp3", piece("C", seed=4, bars=24), RATE, tags={"title": "Dune"})
    intro, cover = piece("Eb", seed=5), piece("Eb", seed=4, bpm=110, bars=24)
    write_audio(music / "e.ogg", np.concatenate([intro, cover]), RATE, tags={"title": "Echo"})
    return music


@pytest.fixture
def library(recorded, database, tmp_path):
    library = Library(database.path, settings=Settings(jobs=1))
    library.scan(shutil.copytree(recorded, tmp_path / "music"))
    return library


@pytest.fixture
def page(browser, server):
    """An error of the page, a breach of its policy or a request to another place fails the test."""
    page, faults = browser.new_page(viewport={"width": 1400, "height": 900}), []
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("console", lambda said: "status of 40" in said.text or faults.append(said.text))
    page.on("request", lambda sent: sent.url.startswith(server.address) or faults.append(sent.url))
    page.goto(server.address)
    yield page
    page.close()
    assert not faults


def row(page, title, table="#table"):
    return page.locator(f"{table} tbody tr").filter(has_text=title)


def expect_titles(page, titles, table="#table"):
    starts = [re.compile("^" + re.escape(title)) for title in titles]
    expect(page.locator(f"{table} td.title")).to_have_text(starts)


def hear(page, title, past=0.0):
    """Waits until that track sounds, and has really advanced. Returns its place."""
    expect(page.locator("#playing strong")).to_have_text(title)
    page.wait_for_function("past => !audio.seeking && audio.currentTime > past", arg=past)
    now = page.evaluate("audio.currentTime")
    page.wait_for_function("now => !audio.paused && audio.currentTime > now + 0.1", arg=now)
    return now


def test_browse_and_play(library, page):
    expect_titles(page, [MARKUP, "Bell", "Clash", "Dune", "Echo"])
    page.fill("#tempo-from", "115")
    page.click("th.tempo")
    page.get_by_role("button", name="8A A minor").click()
    page.check("#mixing")
    expect_titles(page, [MARKUP, "Clash", "Bell"])
    page.reload()
    expect_titles(page, [MARKUP, "Clash", "Bell"])
    page.go_back()
    expect_titles(page, ["Clash"])
    page.go_forward()

    row(page, "Bell").click()  # which no browser but Safari plays as it is
    hear(page, "Bell")
    width = page.locator("#seek").bounding_box()["width"]
    page.click("#seek", position={"x": 0.6 * width, "y": 5})
    assert hear(page, "Bell", past=7) < 11
    page.keyboard.press("Space")
    now = page.evaluate("audio.paused && audio.currentTime")
    details = library.show("Bell")
    chord = [each.chord for each in details.chords if each.start <= now][-1]
    expect(page.locator("#chord-strip .now")).to_have_text(chord.symbol(details.track.key))
    expect(page.locator("#key-strip")).to_have_text("E minor")

    row(page, "Bell").focus()
    for key in ("Home", "Enter"):
        page.keyboard.press(key)
    hear(page, MARKUP)


def test_seeking_works_before_the_chords_have_arrived(library, page):
    held = []
    page.route(re.compile(r"/tracks/\d+$"), lambda route: held.append(route))
    row(page, "Bell").click()
    hear(page, "Bell")
    width = page.locator("#seek").bounding_box()["width"]
    page.click("#seek", position={"x": 0.6 * width, "y": 5})
    assert hear(page, "Bell", past=7) < 11
    held.pop().continue_()
    expect(page.locator("#key-strip")).to_have_text("E minor")


def test_find_and_compare(library, page):
    row(page, "Dune").get_by_role("button", name="Find").click()
    page.get_by_role("button", name="Mixes next").click()
    mixes = [each.track.title for each in library.similar("Dune", by="mix")]
    expect_titles(page, mixes, "#answers")
    page.get_by_role("button", name="Versions").click()
    compare = page.get_by_role("button", name="Jump between the matching passages")
    expect(compare).to_have_count(1)
    compare.click()
    ours = hear(page, "Dune")
    compare.click()
    theirs = hear(page, "Echo", past=10)
    assert theirs == pytest.approx(16 + ours * 120 / 110, abs=5)

    chords = [each for each in library.show("Bell").chords if each.chord][:4]
    page.fill("#chords", text := " ".join(each.chord.symbol(None) for each in chords))
    page.keyboard.press("Enter")
    found = [each.track.title for each in library.progression(text)]
    assert "Bell" in found
    expect_titles(page, found, "#answers")
    page.fill("#chords", "C Xm")
    page.keyboard.press("Enter")
    expect(page.locator("#find-status")).to_contain_text("Xm")


def test_settle_a_key_and_a_tempo(library, page):
    def clash():
        return library.show("Clash").track

    page.evaluate("""() => {
        const start = OscillatorNode.prototype.start;
        window.pitches = [];
        OscillatorNode.prototype.start = function () {
            pitches.push(this.frequency.value);
            start.call(this);
        };
    }""")
    detected = clash().tempo
    page.click("#to-settle")
    hear(page, "Clash")
    page.keyboard.press("q")
    page.wait_for_function("() => pitches.length === 4")
    notes = 69 + 12 * np.log2(np.array(page.evaluate("pitches")) / 440) - SHARP / 100
    assert notes == pytest.approx([45, 57, 60, 64], abs=0.08)

    page.keyboard.press("d")
    until(lambda: clash().tempo == 2 * detected)
    page.keyboard.press("z")
    until(lambda: not clash().tempo_corrected)
    expect(page.locator("#take-back")).to_have_attribute("aria-disabled", "true")
    page.evaluate("""() => {
        const clock = performance.now;
        for (let tap = 0; tap < 5; tap++) {
            performance.now = () => 600 * tap;
            document.querySelector("[data-key=t]").click();
        }
        performance.now = clock;
    }""")
    page.keyboard.press("3")  # the tag's key, which also ends the tapping
    until(lambda: (str(clash().key), clash().tempo) == ("F# major", 100))
    expect(page.locator("#settle-title")).not_to_have_text("Clash")
    page.keyboard.press("z")
    expect(page.locator("#settle-title")).to_have_text("Clash")
    assert (str(clash().key), clash().corrected) == ("A minor", False)
    page.keyboard.press("1")
    until(lambda: (str(clash().key), clash().corrected) == ("A minor", True))


def test_genre_scale_and_energy_leave_the_tracks_that_list_gives(library, page, database):
    made_up = zip(library.tracks(), ("Café", "Deep House", None, "house", "Jazz"), strict=True)
    with database.write() as session:
        for level, (track, genre) in enumerate(made_up, start=3):
            session.update("files", [{"id": track.id, "genre": genre}])
            session.update("sounds", [{"id": track.id, "sound_version": "", "energy": level}])
    page.reload()
    titles = page.locator("#table tbody tr td.title")
    scale = next(name for (name,) in library.sql("SELECT scale FROM tracks").rows if name)
    for act, filters in (
        (lambda: page.fill("#genre", "CAFE"), Filters(genre="CAFE")),
        (lambda: page.fill("#genre", "house"), Filters(genre="house")),
        (lambda: page.fill("#energy-from", "5"), Filters(genre="house", energy="5-")),
        (page.reload, Filters(genre="house", energy="5-")),
        (lambda: page.fill("#genre", ""), Filters(energy="5-")),
        (lambda: page.fill("#energy-from", ""), Filters()),
        (lambda: page.select_option("#scale", scale), Filters(scale=scale)),
    ):
        act()
        wanted = [track.title for track in library.tracks(filters)]
        assert wanted
        expect(titles).to_have_count(len(wanted))
        for title in wanted:
            expect(row(page, title)).to_have_count(1)


def test_tag_and_undo(library, page, tmp_path):
    def contents():
        return {path.name: path.read_bytes() for path in (tmp_path / "music").iterdir()}

    original = contents()
    page.fill("#search", "flac")
    page.click("#to-tag")
    page.select_option("[name=notation]", "camelot")
    page.get_by_role("button", name="See the plan").click()
    expect(page.locator("#confirm")).to_have_text("Write 1 file")
    expect(page.locator("#run-groups")).to_contain_text("another program's key is there")
    assert contents() == original
    page.click("#confirm")
    expect(page.locator("#run-status")).to_contain_text("1 file written")
    assert [name for name, content in contents().items() if content != original[name]] == ["a.flac"]
    assert read_tags(tmp_path / "music" / "a.flac").key_text == "7A"
    page.click("#plan-undo")
    page.get_by_role("button", name="Restore 1 file").click()
    expect(page.locator("#run-status")).to_contain_text("1 file restored")
    assert contents() == original


def test_a_set_tells_a_doubtful_transition_from_a_clash(library, page, tmp_path):
    write_audio(tmp_path / "music" / "f.flac", drums(130), RATE, tags={"title": "Drums"})
    library.scan()
    page.reload()
    for title in ("Bell", "Drums"):
        row(page, title).press("s")
    page.click("#to-set")
    page.dblclick("#order")
    summary = page.locator("#set-summary")
    expect(summary).to_contain_text("no clashes · 1 doubtful transition")
    expect(page.locator("#set td.why").last).to_contain_text("doubtful, a chance of 16%: no key")
    library.set_key("drums", "Em")
    page.reload()
    expect(summary).to_have_text(re.compile("no clashes$"))


def test_build_a_set(library, page):
    for title in (MARKUP, "Bell", "Clash"):
        row(page, title).press("s")
    page.click("#to-set")
    expect(page.locator("#set-summary")).to_contain_text("1 clash")
    page.check("#keep-first")
    page.click("#order")
    expect_titles(page, [MARKUP, "Clash", "Bell"], "#set")
    expect(page.locator("#set-summary")).to_contain_text("no clashes")
    row(page, "Bell", "#set").press("Shift+ArrowUp")
    page.reload()
    expect_titles(page, [MARKUP, "Bell", "Clash"], "#set")

    row(page, "Bell", "#set").get_by_role("button", name="Hear the track before").click()
    hear(page, MARKUP, past=3)
    page.evaluate("audio.currentTime = audio.duration - 0.3")
    assert hear(page, "Bell") < 5

    saved = []
    for name in ("Save as M3U", "Save for Rekordbox"):
        with page.expect_download() as download:
            page.get_by_role("button", name=name).click()
        saved.append(download.value.path().read_text(encoding="utf-8"))
    paths = [str(track.path) for track in library.tracks()[:3]]
    assert saved[0].splitlines()[2::2] == paths
    tracks = ElementTree.fromstring(saved[1]).iterfind("COLLECTION/TRACK")
    assert [track.get("Name") for track in tracks] == [MARKUP, "Bell", "Clash"]


def test_follow_a_scan_the_daemon_and_a_drive(recorded, page, tonal, database, tmp_path):
    def wait_to_be_seen(*_):
        expect(page.locator("#activity")).to_contain_text("Scanning: ")

    expect(page.locator("#empty")).to_contain_text("tonal scan")
    expect(page.locator("#empty")).to_be_visible()
    (music := tmp_path / "music").mkdir()
    shutil.copy(recorded / "d.mp3", music)
    calls = iter([lambda *_: None, wait_to_be_seen])
    Library(database.path).scan(music, progress=lambda *_: next(calls, lambda: None)())
    expect_titles(page, ["Dune"])

    daemon = tonal.start("watch", "--jobs", 1)
    try:
        expect(page.locator("#activity")).to_contain_text("Watching")
        shutil.copy(recorded / "b.aiff", music)
        expect_titles(page, ["Bell", "Dune"])
    finally:
        daemon.terminate()
        daemon.communicate()

    (music / "d.mp3").unlink()
    row(page, "Dune").click()
    expect(page.locator("#playing")).to_contain_text("Its file is missing")
    music.rename(tmp_path / "unplugged")
    row(page, "Bell").click()
    expect(page.locator("#playing")).to_contain_text("It is offline")


def test_every_view_fits_a_phone_in_the_dark(library, page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.emulate_media(color_scheme="dark")
    row(page, MARKUP).get_by_role("button", name="Add to the set").click()
    row(page, MARKUP).get_by_role("button", name="Find").click()
    expect(page.locator("#answers")).to_be_visible()
    for view in ("find", "settle", "set", "tag", "library"):
        page.click(f"#to-{view}")
        expect(page.locator(f"[data-view={view}]")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(16, 18, 23)"
