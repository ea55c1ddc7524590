"""The report, in a real browser."""

import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imread
from scipy.spatial.distance import pdist, squareform

from indexer.formats.playlists import m3u
from indexer.library.clusters.clustering import cluster_library
from indexer.library.settings import Settings
from indexer.library.tracks.lookup import find_tracks
from indexer.library.tracks.overview import library_overview, style_map
from indexer.records.filters import Filters
from indexer.store.database import Database
from indexer.theory.notation import parse_key
from indexer.web.report import report_page
from tests.clustering.made_up import MUSIC, STYLES, add_styles, add_tracks
from tests.web.pages import expect

C, G, EB, FSM = map(parse_key, ("C", "G", "Eb", "F#m"))
MARKUP = "</script><!--<script><img src=x> $data & 100%"


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    database = Database(tmp_path_factory.mktemp("report") / "library.duckdb")
    details = [
        {"title": MARKUP, "artist": MARKUP, "path": MUSIC / "0 line\nbreak.flac"},
        {"title": "Jóga", "artist": "Bjørk", "tagged_key": EB},
        {"title": "Doubtful", "confidence": 0.7999},
        {"title": "Silence"},
    ]
    add_tracks(database, [FSM, G, G, None], details=details)
    add_tracks(database, [C] * 60 + [EB] * 6)
    cluster_library(database)
    return database


@pytest.fixture
def open_report(browser, tmp_path):
    """Any error of the page, and any request beyond the page itself, fails the test."""
    faults, pages = [], []

    def open_(source, **options):
        overview, styles = source, None
        if isinstance(source, Database):
            overview = library_overview(source, Filters(threshold=Settings().threshold))
            if overview.method == "harmony":
                styles = style_map(source, overview.tracks["id"])
        file = tmp_path / "report.html"
        file.write_text(report_page(overview, Settings().threshold, styles), encoding="utf-8")
        pages.append(page := browser.new_page(**options))
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda sent: sent.url == file.as_uri() or faults.append(sent.url))
        page.goto(file.as_uri())
        return page

    yield open_
    for page in pages:
        page.close()
    assert not faults


def titles(page):
    return page.locator("td.title .name").all_text_contents()


def coloured_share(page):
    """Of the map's pixels. Its names and its tracks that are left out are grey."""
    pixels = imread(io.BytesIO(page.locator("#map").screenshot()))[..., :3]
    return np.mean(np.ptp(pixels, axis=2) > 0.25)


def test_filters(open_report, library):
    page = open_report(library)
    page.get_by_role("button", name="9B G major, 2 tracks").click()
    assert titles(page) == ["Jóga", "Doubtful"]
    page.check("#compatible")
    assert page.inner_text("#found") == "62 of 70 tracks"
    page.fill("#words", "BJORK joga")
    assert titles(page) == ["Jóga"]
    assert page.get_by_role("button", name="8B C major, 0 tracks").count() == 1
    for name, expected in [
        ("Unsure 1", ["Doubtful"]),
        ("Tag disagrees 1", ["Jóga"]),
        ("No key 1", ["Silence"]),
        ("F# minor 1", [MARKUP]),
    ]:
        page.click("#clear")
        page.get_by_role("button", name=name).click()
        assert titles(page) == expected


def test_clusters_by_harmony_get_a_map_on_which_they_lie_apart(open_report, database):
    add_styles(database, [*STYLES] * 4)
    add_tracks(database, [None])
    cluster_library(database, "harmony")
    overview = library_overview(database, Filters())
    *places, silent = style_map(database, overview.tracks["id"])
    assert np.isnan(silent).all()
    nearest = (squareform(pdist(places)) + np.eye(len(places))).argmin(axis=1)
    clusters = overview.tracks["cluster"][:-1]
    assert (clusters[nearest] == clusters).all()

    page = open_report(database)
    assert page.inner_text("#space h2") == "Harmonic style"
    size = page.locator("#map").bounding_box()
    x, y = (places[0] * (size["width"], size["height"])).tolist()
    page.locator("#map").hover(position={"x": x, "y": y})
    assert "I-IV-V" in page.inner_text("#caption")


def test_sorting_and_pages(open_report, library):
    page = open_report(library)
    page.click("[data-sorts=confidence]")
    assert (titles(page)[:2], len(titles(page))) == (["Silence", "Doubtful"], 50)
    page.click("[data-sorts=confidence]")
    page.get_by_role("button", name="Next").click()
    assert (titles(page)[-2:], len(titles(page))) == (["Doubtful", "Silence"], 20)
    expect(page.locator("#table tbody tr").first).to_be_focused()
    expect(page.locator("#table tbody tr").first).to_be_in_viewport()


def test_the_playlist_is_the_selection_as_the_command_line_writes_it(open_report, library):
    page = open_report(library)
    for key in ("F# minor", "C major"):
        page.locator("#wheel").get_by_role("button", name=key).click()
    with page.expect_download() as download:
        page.click("#download")
    chosen = [track for track in find_tracks(library, Filters()) if track.key in (FSM, C)]
    assert download.value.path().read_bytes().decode() == m3u(chosen)


def test_the_keyboard_alone(open_report, library):
    page = open_report(library)
    for key in ("Tab", "Tab", *"doubt", "Tab", "Tab", "Tab", "Tab", "ArrowRight", "Enter"):
        page.keyboard.press(key)  # past the filters that are set and the table, from 8B to 9B
    assert titles(page) == ["Doubtful"]
    assert page.get_attribute("[aria-label^='9B']", "aria-pressed") == "true"


def test_the_map_shows_and_names_a_track(open_report, library):
    page = open_report(library)
    overview = library_overview(library, Filters(key=FSM))
    page.fill("#words", "script")
    box = page.locator("#map").bounding_box()
    x, y = map(float, overview.positions[0] * (box["width"] - 2, box["height"] - 2))
    page.locator("#map").hover(position={"x": x, "y": y})
    (track,) = find_tracks(library, Filters(key=FSM))
    assert page.inner_text("#caption").startswith(
        f"{track.name}: F# minor, cluster {track.cluster}"
    )
    assert coloured_share(page) > 0


def test_a_large_library_keeps_the_document_small(open_report, library):
    overview = library_overview(library, Filters())
    scattered = np.random.default_rng(0).random((70 * 300, 2))
    columns = {name: np.concatenate([each] * 300) for name, each in overview.tracks.items()}
    ranks = {name: np.tile(each, 300) for name, each in overview.ranks.items()}
    page = open_report(replace(overview, tracks=columns, ranks=ranks, positions=scattered))
    assert page.inner_text("#found") == "21,000 tracks"
    assert page.locator("*").count() < 1500
    assert coloured_share(page) > 0.05


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_phone(open_report, library, scheme):
    page = open_report(library, viewport={"width": 340, "height": 700}, color_scheme=scheme)
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    red = page.evaluate("getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0]")
    assert (int(red) < 128) == (scheme == "dark")


def test_a_library_that_is_empty_or_not_clustered(open_report, database):
    assert open_report(database).is_disabled("#download")
    add_tracks(database, [C])
    page = open_report(database)
    assert "tonal cluster" in page.inner_text("#cluster-list")
    assert titles(page) == ["0001.flac"]


def test_the_command_filters_and_writes_only_a_page(tmp_path, database, tonal):
    add_tracks(database, [C, EB])
    assert "1 track" in tonal("report", tmp_path / "a.html", "--key", "Eb").stderr
    assert "0002.flac" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert ".html" in tonal("report", tmp_path / "song.mp3", status=2).stderr
    assert "folder exists" in tonal("report", tmp_path / "no" / "a.html", status=1).stderr
    assert {path.name for path in tmp_path.iterdir()} == {"a.html", "index"}
