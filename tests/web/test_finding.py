"""The searches of the page."""

import shutil

import pytest

from indexer import Filters, Measure
from indexer.text import clock
from tests.web.pages import expect, expect_titles, hear, press, row


def titles_of(answers):
    return [each.track.title for each in answers]


def test_every_measure_answers_as_the_command_does_and_follows_a_correction(library, page):
    row(page, "Clash").press("f")
    for measure in (Measure.PROFILE, Measure.EVOLUTION, Measure.CONTOUR, Measure.CROSS_CONTOUR):
        page.select_option("#paper", measure)
        reasons = [each.reason.lower() for each in library.similar("Clash", by=measure)]
        expect(page.locator("#answers td.why")).to_have_text(reasons, ignore_case=True)
    for name, measure in (("Same chords", "harmony"), ("Same sound", "sound"), ("Mixes", "mix")):
        press(page, name)
        expect_titles(page, titles_of(before := library.similar("Clash", by=measure)), "#answers")
    library.set_key("Clash", "Bm")
    after = library.similar("Clash", by="mix")
    assert titles_of(after) != titles_of(before)
    expect_titles(page, titles_of(after), "#answers")

    press(page, "Same sound")
    page.click("#to-library")
    page.fill("#tempo-from", "125")
    page.click("#to-find")
    page.get_by_label("Only among").check()
    fast = library.similar("Clash", Filters(tempo="125-"), by="sound")
    expect_titles(page, titles_of(fast), "#answers")


def test_versions_stand_apart_and_any_passage_can_be_compared(library, page, tmp_path):
    shutil.copy(tmp_path / "music" / "d.mp3", tmp_path / "music" / "twin.mp3")
    library.scan()
    expect(row(page, "Dune")).to_have_count(2)
    row(page, "Dune").first.press("f")
    press(page, "Versions")
    expect_titles(page, ["Echo"], "#versions")
    expect(page.locator(".warning")).to_have_text(
        "Left out a copy of this track; “Every copy” lists every file."
    )
    near = [each for each in library.similar("d.mp3", by="version") if each.start is not None]
    assert not near[-1].is_version
    compare = page.get_by_role("button", name="Jump between the matching passages")
    expect(compare).to_have_count(len(near))
    compare.first.click()
    ours = hear(page, "Dune")
    row(page, "Echo", "#versions").press("j")
    theirs = hear(page, "Echo", past=10)
    assert theirs == pytest.approx(16 + ours * 120 / 110, abs=5)
    page.get_by_label("Every copy").check()
    expect_titles(page, ["Dune", "Echo"], "#versions")


def test_a_progression_plays_from_where_it_starts(library, page):
    chords = [each for each in library.show("Dune").chords if each.chord][5:11]
    text = " ".join(each.chord.symbol(None) for each in chords)
    found = library.progression(text)
    passage = next(each for each in found if each.start > 5)
    title = passage.track.title
    row(page, title).click()
    hear(page, title)
    page.click("#to-find")
    page.fill("#chords", text)
    page.keyboard.press("Enter")
    expect_titles(page, titles_of(found), "#answers")
    (line := row(page, title, "#answers")).click()
    assert hear(page, title, past=passage.start) < passage.start + 3
    page.evaluate("audio.currentTime += 6")
    line.get_by_role("button", name="Pause").click()
    assert page.evaluate("audio.paused && audio.currentTime") > passage.start + 6
    line.get_by_text(f"From {clock(int(passage.start))}").click()
    assert hear(page, title) < passage.start + 3

    for typed, told in (("C Xm", "Xm"), ("Bdim C", "Bdim is sought as the minor triad")):
        page.fill("#chords", typed)
        page.keyboard.press("Enter")
        expect(page.locator("#results .warning").first).to_contain_text(told)
