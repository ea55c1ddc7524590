"""Writing tags from the page, and undoing that."""

import pytest

from indexer import Filters, Library
from indexer.tags.reading import read_tags
from tests.clustering.made_up import add_tracks, random_keys
from tests.web.pages import expect, press


@pytest.fixture
def music(library, tmp_path):
    return tmp_path / "music"


def contents(music):
    return {path.name: path.read_bytes() for path in music.iterdir()}


def test_tag_and_undo(music, page):
    original = contents(music)
    page.fill("#words", "flac")
    page.click("#to-tag")
    page.select_option("[name=notation]", "camelot")
    page.check("[name=comment]")
    page.check("[name=bpm]")
    press(page, "See the plan")
    expect(page.locator("#confirm")).to_have_text("Write 2 files")
    groups = page.locator("#run-groups")
    expect(groups).to_contain_text("Comment none → 7A")
    expect(groups).to_contain_text("The key stays as it is: another program's key is there")
    assert contents(music) == original
    page.reload()
    page.dblclick("#confirm")
    expect(page.locator("#run-status")).to_have_text("2 files written.")
    assert read_tags(music / "a.flac").key_text == "7A"
    page.click("#plan-undo")
    expect(groups).to_contain_text("Comment 7A → none")
    press(page, "Restore 2 files")
    expect(page.locator("#run-status")).to_have_text("2 files restored.")
    assert contents(music) == original


def test_a_plan_that_is_no_longer_what_is_shown_cannot_be_written(library, music, page):
    def expect_refusal(cause):
        expect(page.locator("#run")).to_contain_text(cause)
        expect(page.locator("#confirm")).to_have_count(0)
        press(page, "Make it again")
        expect(page.locator("#confirm")).to_be_enabled()

    page.click("#to-tag")
    press(page, "See the plan")
    expect(page.locator("#confirm")).to_be_enabled()
    page.click("#to-library")
    page.fill("#words", "a.flac")
    page.click("#to-tag")
    expect_refusal("The plan was made for other tracks (5)")
    page.select_option("[name=notation]", "camelot")
    expect_refusal("The plan was made with other options")
    library.set_key("a.flac", "F")
    expect_refusal("The key or tempo of 1 track has changed since the plan")
    page.click("#confirm")
    expect(page.locator("#run-status")).to_have_text("1 file written.")
    assert {track.tag_text for track in library.tracks()} == {"7B", "F#", None}


def test_failures_come_first_and_undo_passes_a_run_that_is_stuck(library, music, page):
    library.tag(Filters(words="Bell"))
    page.click("#to-tag")
    press(page, "See the plan")
    expect(page.locator("#confirm")).to_have_text("Write 3 files")
    (music / "e.ogg").unlink()
    page.click("#confirm")
    expect(page.locator("#run-status")).to_have_text("1 file failed, 2 files written, 1 skipped.")
    expect(page.locator("#run-groups li").first).to_contain_text("e.ogg")

    for name in ("a.flac", "d.mp3"):
        (music / name).unlink()
    page.click("#plan-undo")
    expect(page.locator("#run-status")).to_have_text("2 files failed, 0 files restored.")
    expect(page.locator("#run")).to_contain_text("Run 2, of ")
    page.click("#plan-undo")
    expect(page.locator("#run .warning")).to_contain_text("Run 2, of ")
    expect(page.locator("#run p.faint")).to_contain_text("Run 1, of ")
    press(page, "Restore 1 file")
    expect(page.locator("#run-status")).to_have_text("1 file restored.")
    assert read_tags(music / "b.aiff").key_text is None


@pytest.fixture
def many(database):
    add_tracks(database, random_keys(230), confidence=0.5)
    return Library(database.path)


def test_every_file_of_a_long_plan_can_be_seen(many, page):
    page.click("#to-tag")
    press(page, "See the plan")
    press(page, "Skipped: 230 files")
    page.get_by_label("Page", exact=False).last.fill("99")
    page.keyboard.press("Enter")
    expect(page.locator("#run-groups li").last).to_contain_text("0230.flac")
