"""The page and the songs of an album that is one file."""

import numpy as np
import pytest

from indexer import Library
from indexer.formats.playlists import m3u
from tests.albums import song, write_album, write_sheet
from tests.library_copies import copy_library
from tests.music import RATE
from tests.web.pages import expect, saved


@pytest.fixture(scope="module")
def album(tmp_path_factory):
    folder = tmp_path_factory.mktemp("album")
    write_album(folder / "music/album.flac")
    write_sheet(folder / "music/album.cue")
    Library(folder / "library.duckdb").scan(folder / "music")
    return folder


@pytest.fixture
def library(album, database):
    return copy_library(album, database)


def test_the_sound_is_that_of_the_song_alone_from_any_byte(library, server):
    path = f"audio/{library.show('noon').track.id}"
    for second in (0, 13):
        sound = server.ask(path, Range=f"bytes={44 + 4 * 44_100 * second}-", status=206)
        left = np.frombuffer(sound, np.int16)[:: 2 * 44_100 // RATE]
        assert np.corrcoef(left, song(1)[second * RATE :])[0, 1] > 0.999


def test_the_page_plays_and_lists_a_song(library, page):
    page.locator("#table tr", has_text="Noon").locator("td.play button").click()
    page.wait_for_function("() => document.querySelector('audio').duration === 20")
    assert saved(page, "As a playlist").decode() == m3u(library.tracks())
    saved(page, "For Rekordbox")
    expect(page.get_by_role("alert")).to_contain_text("Left out 3 songs")


def test_the_report_lists_songs_and_orders_them_as_the_command_does(library, browser, tmp_path):
    library.report(file := tmp_path / "report.html")
    (page := browser.new_page()).goto(file.as_uri())
    page.dblclick("[data-sorts=duration]")  # which all three share, so their places decide
    with page.expect_download() as download:
        page.click("#download")
    listed = library.tracks(sort="duration", reverse=True)
    assert download.value.path().read_bytes().decode() == m3u(listed)
    page.close()
