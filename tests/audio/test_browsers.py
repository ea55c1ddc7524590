import pytest

from indexer.audio.browsers import browser_type
from indexer.errors import FileError
from tests.audio.clocks import CONVERTED, PLAYED_AS_THEY_ARE, analysed

SUBTYPES = {".mp3": "mpeg", ".m4a": "mp4", ".opus": "ogg"}


@pytest.mark.parametrize("name", PLAYED_AS_THEY_ARE)
def test_an_ordinary_file_is_sent_as_it_is(tmp_path, name):
    (path := tmp_path / name).write_bytes(PLAYED_AS_THEY_ARE[name]())
    subtype = SUBTYPES.get(path.suffix, path.suffix[1:])
    assert browser_type(path, analysed(path)[0]) == f"audio/{subtype}"


@pytest.mark.parametrize("name", CONVERTED)
def test_a_file_that_a_browser_cannot_play_or_seek_in_is_converted(tmp_path, name):
    (path := tmp_path / name).write_bytes(CONVERTED[name]())
    assert browser_type(path, analysed(path)[0]) is None


def test_firefox_alone_gets_a_flac_converted(tmp_path):
    (path := tmp_path / "a.flac").write_bytes(PLAYED_AS_THEY_ARE["plain.flac"]())
    assert browser_type(path, 20, "Mozilla/5.0 (X11) Gecko/20100101 Firefox/153.0") is None
    assert browser_type(path, 20, "Mozilla/5.0 (KHTML, like Gecko) Chrome/156.0") == "audio/flac"


def test_what_is_not_audio_is_refused(tmp_path):
    (tmp_path / "a.mp3").write_text("a secret")
    with pytest.raises(FileError):
        browser_type(tmp_path / "a.mp3", 6)
