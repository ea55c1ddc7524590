"""The daemon tags no file that may still be growing. Its clock is ours to move here."""

from threading import Event
from types import SimpleNamespace

import pytest

from indexer.library.daemon import tagger as module
from indexer.library.settings import Settings
from indexer.system import host
from indexer.tags.reading import read_tags


@pytest.fixture
def wait(shelf, monkeypatch):
    """Hands the library's tracks to a tagger, and gives a function that lets seconds pass."""
    now = [0.0]
    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: now[0]))
    tagger = module.Tagger(shelf.database, Settings(threshold=0), Event())

    def wait(seconds):
        if not now[0]:
            tagger.add({track.id: track.path for track in shelf.tracks().values()})
        now[0] += seconds
        tagger.tag_due()
        return len(tagger)

    return wait


def test_where_the_system_cannot_tell_only_a_long_quiet_will_do(shelf, wait, monkeypatch):
    monkeypatch.setattr(host, "is_being_written", lambda path: None)
    song = shelf.add("a.mp3")
    shelf.scan()
    assert wait(300) == 1
    with song.open("ab") as download:
        download.write(b"TAG" + bytes(125))
    assert (wait(300), wait(599), read_tags(song).key) == (1, 1, None)
    assert (wait(2), read_tags(song).key_text) == (0, "C")


def test_a_file_that_is_shorter_than_its_header_says_is_never_tagged(shelf, wait, caplog):
    caplog.set_level("INFO")
    parts = {}
    for path in map(shelf.add, ["a.mp3", "a.flac", "a.wav"]):
        parts[path] = path.read_bytes()[: path.stat().st_size * 2 // 3]
        path.write_bytes(parts[path])
    shelf.scan()
    assert (wait(10**6), {path: path.read_bytes() for path in parts}) == (0, parts)
    assert caplog.text.count("cut short") == 3
