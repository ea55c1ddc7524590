import pytest

from indexer import Library
from tests.albums import TITLES, write_album, write_sheet
from tests.waiting import until


@pytest.mark.parametrize("options", [(), ("--poll",)])
def test_the_daemon_follows_a_sheet_in_either_order_with_its_audio(
    shelf, watching, tmp_path, options
):
    shelf.add("other.flac", title="Other")
    (tmp_path / "quick.toml").write_text("poll_seconds = 0.3")
    library = Library(shelf.database.path)

    def shows(*titles):
        until(lambda: [track.title for track in library.tracks()] == [*titles, "Other"])

    with watching("--config", tmp_path / "quick.toml", *options):
        shows()
        write_album(shelf / "album.flac", title="Whole")
        shows("Whole")
        write_sheet(shelf / "album.cue")
        shows(*TITLES)
        write_sheet(shelf / "album.cue", titles="abc")
        shows(*"abc")
        (shelf / "album.cue").unlink()
        shows("Whole")
        (shelf / "album.flac").unlink()
        write_sheet(shelf / "next.cue", "next.wav")
        shows()
        write_album(shelf / "next.flac")
        shows(*TITLES)


@pytest.mark.linux
def test_the_daemon_never_tags_an_album(shelf, watching):
    shelf.add("old.flac")
    shelf.scan()
    with watching("--tag", "--threshold", "0", hurried=True) as daemon:
        write_sheet(shelf / "album.cue")
        original = write_album(shelf / "album.flac").read_bytes()
        until(lambda: "did not tag" in daemon.log())
    assert daemon.log().count("holds several songs") == 1
    assert (shelf / "album.flac").read_bytes() == original
