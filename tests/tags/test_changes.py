import base64

import pytest
from mutagen import asf, id3

from indexer.errors import FileError
from indexer.tags.reading import read_tags
from tests.tags.specimens import (
    KINDS,
    flac_with,
    frame,
    full,
    id3_tag,
    lay_out,
    load,
    plain,
    with_tags,
)
from tests.tags.test_contract import mutagen_tags, undo, write

MIXED_IN_KEY = base64.b64encode(b'{"key": "8A", "source": "mixedinkey"}')


def comments(path):
    names = ("comm::", "comment", "©cmt", "wm/comments")
    found = (value for name, value in mutagen_tags(path).items() if name.startswith(names))
    return [str(text) for value in found for text in value]


def test_every_field_with_a_key_is_kept_in_step(tmp_path):
    path = lay_out(tmp_path, "a.flac", original := flac_with(b"Key=8A", b"INITIAL KEY=Am"))
    change = write(path, "Cm")
    assert mutagen_tags(path) == {"key": ["Cm"], "initial key": ["Cm"], "initialkey": ["Cm"]}
    undo(path, change)
    assert path.read_bytes() == original


def test_the_shared_field_is_added_on_request_and_never_taken_from_its_owner(tmp_path):
    write(free := lay_out(tmp_path, "plain.flac"), "Cm", in_shared_field=True)
    assert mutagen_tags(free)["key"] == ["Cm"]
    taken = lay_out(tmp_path, "b.flac", flac_with(b"KEY=" + MIXED_IN_KEY))
    write(taken, "Cm", in_shared_field=True)
    assert mutagen_tags(taken) == {"key": [MIXED_IN_KEY.decode()], "initialkey": ["Cm"]}


def test_a_key_in_the_library_object_of_wma(tmp_path):
    original = with_tags("wma", {"WM/InitialKey": [asf.ASFUnicodeAttribute("A", language=0)]})
    change = write(path := lay_out(tmp_path, "a.wma", original), "F#m")
    assert mutagen_tags(path)["wm/initialkey"] == ["F#m"]
    undo(path, change)
    assert path.read_bytes() == original


@pytest.mark.parametrize("kind", KINDS)
def test_the_comment_begins_with_the_key_once(tmp_path, kind):
    path = lay_out(tmp_path, "a." + kind, full(kind))
    for text in ("Am", "8A", "8A", "Cm"):
        write(path, text, in_comment=True)
        assert comments(path) == [f"{text} - Größe ♪"]


@pytest.mark.parametrize(
    ("old", "earlier", "new"),
    [
        (b"COMMENT=A - side", (), "11B - A - side"),
        (b"COMMENT=A - live", ("A",), "11B - live"),
        (b"COMMENT=4d - Energy 6", (), "11B - Energy 6"),
        (b"COMMENT=2B - or not", (), "11B - or not"),
        (b"COMMENT=8A/9A - Energy 6", (), "11B - Energy 6"),
        (b"COMMENT=5A", (), "11B"),
        (b"COMMENT=5A long intro", (), "11B long intro"),
        (b"COMMENT=Energy 6 - 5A", (), "11B - Energy 6"),
        (b"COMMENT=Cm - 5A - Energy 6", (), "11B - Energy 6"),
        (b"COMMENT=Am I dreaming", (), "11B - Am I dreaming"),
        (b"COMMENT=", (), "11B"),
        (b"DESCRIPTION=shown instead", (), "11B - shown instead"),
    ],
)
def test_only_a_key_is_taken_off_the_start_of_a_comment(tmp_path, old, earlier, new):
    path = lay_out(tmp_path, "a.flac", flac_with(old))
    write(path, "11B", in_comment=True, earlier=frozenset(earlier))
    assert comments(path) == [new]


@pytest.mark.parametrize("old", [id3.TXXX(1, desc="comment", text="ripped by me"), None])
def test_a_new_id3_comment_takes_over_the_text_that_players_showed(tmp_path, old):
    path = lay_out(tmp_path, "v1 only.mp3", old and with_tags("mp3", [old]))
    write(path, "Am", in_comment=True)
    assert comments(path) == ["Am - ripped by me"]


def test_a_comment_that_is_not_utf8_keeps_its_bytes(tmp_path):
    write(path := lay_out(tmp_path, "not utf-8.flac"), "Am", in_comment=True)
    assert b"COMMENT=Am - \xe9t\xe9" in path.read_bytes()


def test_undoing_keeps_what_another_program_has_done_since(tmp_path):
    old = [id3.TKEY(encoding=3, text="C♯m"), id3.COMM(encoding=3, lang="eng", text="old")]
    path = lay_out(tmp_path, "a.mp3", with_tags("mp3", old))
    change = write(path, "Am", in_comment=True)
    edits = [id3.TIT2(text="New title"), id3.COMM(lang="eng", text="Am - new")]
    edits.append(id3.TKEY(encoding=0, text="Am"))
    path.write_bytes(with_tags("mp3", edits, path.read_bytes(), v2_version=3))

    undo(path, change)

    assert mutagen_tags(path) == {"tkey": ["C♯m"], "tit2": ["New title"], "comm::eng": ["Am - new"]}
    assert load(path.name, path.read_bytes()).version == (2, 3, 0)


@pytest.mark.parametrize("kind", ["mp3", "wav", "dsf", "wv", "m4a"])
def test_undoing_keeps_a_tag_that_we_made_once_others_use_it(tmp_path, kind):
    change = write(path := lay_out(tmp_path, f"plain.{kind}"), "Am")
    path.write_bytes(full(kind, path.read_bytes()))
    undo(path, change)
    assert (read_tags(path).key_text, read_tags(path).title) == (None, "Троя")


def test_undoing_leaves_a_key_that_has_been_changed(tmp_path):
    change = write(path := lay_out(tmp_path, "plain.flac"), "Am")
    path.write_bytes(theirs := with_tags("flac", {"INITIALKEY": "Dm"}, path.read_bytes()))
    with pytest.raises(FileError, match="changed since"):
        undo(path, change)
    assert path.read_bytes() == theirs


def test_a_key_in_one_tag_is_not_taken_for_the_one_that_another_was_to_get(tmp_path):
    tags = (id3_tag(frame(b"TKEY", b"\0" + key)) for key in (b"Am", b"Cm"))
    original = b"".join(tags) + plain("mp3")
    change = write(lay_out(tmp_path, "a.mp3", original), "Am")
    with pytest.raises(FileError, match="changed since"):
        undo(lay_out(tmp_path, "never written.mp3", original), change)


def test_a_key_that_runs_on_into_the_comment_is_found_by_the_next_run(tmp_path):
    path = lay_out(tmp_path, "a.flac", flac_with(b"COMMENT=5A long intro"))
    for text, in_comment in (("Am", True), ("C", False), ("8A", True)):
        write(path, text, in_comment=in_comment)
        assert comments(path) == [f"{text} - long intro"]


def test_a_title_that_looks_like_a_key_is_neither_changed_nor_missed(tmp_path):
    write(path := lay_out(tmp_path, "a.flac", flac_with(b"TITLE=5A - Intro")), "Am")
    assert read_tags(path).title == "5A - Intro"


def test_a_patch_is_not_applied_to_another_file_with_the_same_key(tmp_path):
    change = write(lay_out(tmp_path, "plain.mp3"), "Am")
    write(other := lay_out(tmp_path, "full.mp3"), "Am")
    undo(other, change)
    assert mutagen_tags(other) == mutagen_tags(lay_out(tmp_path, "again.mp3", full("mp3")))
    with pytest.raises(FileError, match="changed since"):
        undo(other, change)
