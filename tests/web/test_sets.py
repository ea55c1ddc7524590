"""Building sets in the page."""

import re
from xml.etree import ElementTree

import pytest

from indexer import Filters, parse_key
from indexer.cli.demo.encoding import write_audio
from indexer.store.database import Database
from tests.clustering.made_up import add_tracks
from tests.library_copies import copy_library
from tests.music import RATE, drums
from tests.web.conftest import MARKUP
from tests.web.pages import all_saved, expect, expect_titles, hear, hold, press, row, saved

SET = "#set-tracks"


@pytest.fixture(scope="module")
def made_up(tmp_path_factory):
    database = Database(tmp_path_factory.mktemp("crate") / "library.duckdb")
    details = [{"title": f"Song {number:02}", "bpm": 120} for number in range(30)]
    add_tracks(database, [*map(parse_key, ("C", "G", "Am"))] * 10, details=details)
    return database.path.parent


@pytest.fixture
def crate(made_up, database):
    return copy_library(made_up, database)


def songs(*numbers):
    return [f"Song {number:02}" for number in numbers]


def add(page, *titles):
    for title in titles:
        row(page, title).press("s")


def test_a_set_is_ordered_heard_and_saved_for_every_program(library, page, tmp_path):
    add(page, MARKUP, "Bell", "Clash")
    page.click("#to-set")
    expect(page.locator("#set-summary")).to_contain_text("1 clash")
    page.check("#keep-first")
    page.dblclick("#order")
    expect_titles(page, [MARKUP, "Clash", "Bell"], SET)
    expect(page.locator("#set-summary")).to_contain_text("no clashes")
    row(page, "Bell", SET).drag_to(row(page, "Clash", SET))
    expect_titles(page, [MARKUP, "Bell", "Clash"], SET)

    paths = [str(track.path) for track in library.tracks()[:3]]
    assert saved(page, "As a playlist").decode().splitlines()[2::2] == paths
    tracks = ElementTree.fromstring(saved(page, "For Rekordbox")).iterfind("COLLECTION/TRACK")
    assert [track.get("Name") for track in tracks] == [MARKUP, "Bell", "Clash"]
    for program, suffix in (("Traktor", ".nml"), ("Serato", ".crate")):
        (file := tmp_path / f"set{suffix}").write_bytes(saved(page, program))
        assert [str(track.path) for track in library.tracks(Filters(playlist=file))] == paths
    expect(page.get_by_role("alert").last).to_contain_text("Serato takes keys and tempos from")

    row(page, "Bell", SET).press("m")
    hear(page, MARKUP, past=2)
    row(page, "Bell", SET).press("Delete")
    expect_titles(page, [MARKUP, "Clash"], SET)
    page.evaluate("audio.currentTime = audio.duration - 0.3")
    assert hear(page, "Clash") < 5


def test_a_set_tells_a_doubtful_transition_and_shows_no_old_grade(library, page, tmp_path):
    write_audio(tmp_path / "music" / "f.flac", drums(130), RATE, tags={"title": "Drums"})
    library.scan()
    add(page, "Bell", "Drums")
    page.click("#to-set")
    summary = page.locator("#set-summary")
    expect(summary).to_contain_text("no clashes · 1 doubtful transition")
    expect(page.locator(f"{SET} td.why").last).to_contain_text("Doubtful, 16% No key")
    library.set_key("drums", "Em")
    expect(summary).to_have_text(re.compile("no clashes$"))
    hold(page, "**/set/grade")
    row(page, "Drums", SET).press("Shift+ArrowUp")
    expect_titles(page, ["Drums", "Bell"], SET)
    expect(page.locator(f"{SET} td.why")).to_have_text(["", ""])


def test_every_change_is_taken_back_step_by_step_in_any_tab(crate, server, page):
    add(page, *songs(0, 1, 2, 3))
    page.click("#to-set")
    row(page, "Song 01", SET).get_by_role("button", name="Remove").dblclick()
    expect_titles(page, songs(0, 2, 3), SET)
    row(page, "Song 00", SET).press("Shift+ArrowDown")
    page.keyboard.press("Shift+ArrowDown")
    expect_titles(page, songs(2, 3, 0), SET)
    press(page, "Rename")
    page.keyboard.type("Friday\n")
    expect(page.locator("#set-name")).to_have_text("Friday")
    page.click("#delete-set")
    expect(page.locator("#last-step")).to_have_text('Deleted "Friday"')

    (other := page.context.new_page()).goto(f"{server.address}#set")
    expect(other.locator("#last-step")).to_have_text('Deleted "Friday"')
    for expected in ((2, 3, 0), (2, 3, 0), (2, 0, 3), (0, 2, 3), (0, 1, 2, 3), (0, 1, 2)):
        other.keyboard.press("z")
        all_saved(other)
        expect_titles(other, songs(*expected), SET)
    page.bring_to_front()
    expect_titles(page, songs(0, 1, 2), SET)


def test_picking_loses_no_set_and_no_track(crate, page):
    add(page, *songs(0, 1, 2))
    page.click("#to-set")
    held = hold(page, "**/set/plan")
    page.click("#order")
    page.click("#to-library")
    add(page, "Song 05")
    page.fill("#words", "nothing")
    page.click("#to-set")
    all_saved(page)
    held.pop().continue_()
    page.unroute_all()
    expect(page.locator("#order")).to_have_text("Order it")
    (pick := page.get_by_role("button", name="Pick", exact=True)).click()
    expect(page.get_by_role("alert")).to_contain_text("nothing to pick from")
    expect(page.locator(f"{SET} tbody tr")).to_have_count(4)

    page.click("#to-library")
    page.fill("#words", "song")
    page.click("#to-set")
    page.fill("#amount", "40")
    pick.dblclick()
    expect(page.get_by_role("alert").last).to_contain_text("tracks can be picked")
    page.fill("#amount", "20")
    page.select_option("#unit", "minutes")
    page.fill("#seed", "3")
    pick.click()
    expect_titles(page, [each.track.title for each in crate.plan(minutes=20, seed=3)], SET)
    expect(page.locator("#sets small")).to_have_count(3)
    expect(page.locator("#sets small").first).to_have_text("4")


def test_a_moved_row_stays_in_view(crate, page):
    press(page, "Add all to the set")
    page.click("#to-set")
    row(page, "Song 00", SET).focus()
    for _ in range(20):
        page.keyboard.press("Shift+ArrowDown")
    expect(page.locator(f"{SET} tbody tr").nth(20)).to_be_focused()
    expect(row(page, "Song 00", SET)).to_be_in_viewport(ratio=0.9)


def test_the_set_that_an_earlier_release_left_in_the_browser_is_taken_over(
    crate, database, server, page
):
    with database.write() as session:
        session.update("files", [{"id": 7, "missing": True}])
    name = f"set of {server.ask('api/library')['served']['database']}"
    page.evaluate("name => localStorage.setItem(name, '[3, 7, 1, 999]')", name)
    page.reload()
    page.click("#to-set")
    expect_titles(page, songs(2, 0), SET)
    expect(page.locator("#missing")).to_contain_text("1 missing track")
    page.wait_for_function("() => localStorage.length === 0")
    assert [each["name"] for each in server.ask("api/work")["sets"]] == ["From the browser"]
    press(page, "Remove them")
    expect(page.locator("#missing")).to_have_count(0)


def test_a_playlist_of_a_collection_becomes_a_set_and_a_filter(crate, page, tmp_path):
    crate.cluster()
    crate.export(collection := tmp_path / "all.nml")
    (playlist := tmp_path / "Road.m3u").write_text(f"{crate.show(8).track.path}\ngone.mp3\n")
    page.click("#to-set")
    page.set_input_files("#playlist-file", playlist)
    expect_titles(page, songs(7), SET)
    expect(page.get_by_role("alert")).to_contain_text("Road.m3u: 1 of 2 entries is not in")
    page.set_input_files("#playlist-file", collection)
    (name,) = page.select_option("#playlist-name", index=1)
    press(page, "Open it")
    listed = crate.tracks(Filters(playlist=collection, playlist_name=name))
    expect_titles(page, [track.title for track in listed], SET)
    page.click("#to-library")
    page.select_option("#only-set", label="Road")
    expect_titles(page, songs(7))
