"""A daemon that is started once, and then only has its settings edited."""

import urllib.request
from threading import Event

import mutagen
import pytest

from indexer.library.daemon.tagger import Tagger
from indexer.library.settings import Settings
from indexer.tags.reading import read_tags
from tests.music import write_beat
from tests.waiting import until

PLAYLISTS = (
    '[playlists]\nfolder = "lists"\n[playlists.saved]\nAll = "list"\nMinor = "list --key Am"\n'
)


def text(path):
    return path.read_text("utf-8") if path.exists() else ""


def test_playlists_follow_files_corrections_and_settings(shelf, watching, tonal, tmp_path):
    shelf.add("a.flac")
    (config := tmp_path / "settings.toml").write_text(PLAYLISTS + 'Wrong = "list --nope"')
    with watching("--config", config, "--jobs", "1", hurried=True) as daemon:
        until(lambda: "a.flac" in text(tmp_path / "lists/All.m3u"))
        shelf.add("b.flac", seed=1)
        until(lambda: "b.flac" in text(tmp_path / "lists/All.m3u"))
        tonal("set-key", "b.flac", "Am")
        until(lambda: "b.flac" in text(tmp_path / "lists/Minor.m3u"))
        config.write_text("threshold = 7")
        until(lambda: "threshold must be" in daemon.log())
        tonal("cluster", "-k", "1")
        until(lambda: [*(tmp_path / "lists").glob("01 *.m3u")])
        assert daemon.log().count('"Wrong" is not written') == 1
        config.write_text(PLAYLISTS.replace("All", "Everything"))
        until(lambda: "b.flac" in text(tmp_path / "lists/Everything.m3u"))
        assert not (tmp_path / "lists/All.m3u").exists()
    assert daemon.log().count("keeping the previous settings") == 1


def test_every_option_of_tag_reaches_the_daemon(shelf, watching, tmp_path):
    (config := tmp_path / "settings.toml").write_text("vorbis_key = true\ncomment = true")
    options = ("--bpm", "--overwrite", "--no-comment", "--threshold", "0", "--notation", "camelot")
    with watching("--tag", *options, "--config", config, "--jobs", "1", hurried=True) as daemon:
        write_beat(tmp_path / "a.flac", 100, INITIALKEY="F#").rename(shelf / "a.flac")
        until(lambda: " tagged " in daemon.log())
    tags = mutagen.File(shelf / "a.flac")
    assert [tags.get(name) for name in ("initialkey", "key", "bpm", "comment")] == [
        ["8A"],
        ["8A"],
        ["100"],
        None,
    ]


def test_what_waited_is_tagged_after_a_restart_and_older_files_are_left(shelf, watching):
    old, waiting = shelf.add("old.flac"), shelf.add("waiting.flac", seed=1)
    shelf.scan()
    stopped = Tagger(shelf.database, Settings(), Event())
    stopped.add({shelf.ids()["waiting.flac"]: waiting})
    stopped.save()
    moved = waiting.rename(shelf / "moved.flac")
    with watching("--tag", "--threshold", "0", "--jobs", "1", hurried=True) as daemon:
        until(lambda: " tagged " in daemon.log())
    assert (read_tags(moved).key_text, read_tags(old).key_text) == ("C", None)


@pytest.mark.linux
def test_a_killed_daemon_loses_no_waiting_track(shelf, watching, tonal):
    song = shelf.add("a.flac")
    options = ("--tag", "--threshold", "0", "--jobs", "1")

    def queue():
        with shelf.database.read() as session:
            return session.values("tag_queue")

    with song.open("ab"), tonal.start("watch", shelf.folder, *options) as daemon:
        until(queue)  # it waits, since the file is open for writing
        daemon.kill()
    assert read_tags(song).key is None
    with watching(*options, hurried=True):
        until(lambda: not queue())
    assert read_tags(song).key_text == "C"


def test_the_page_and_the_daemon_share_a_process(shelf, tonal):
    shelf.add("a.flac")
    shelf.scan()
    with tonal.start("serve", "--watch", "--port", "0", "--no-open") as server:
        try:
            address = server.stdout.readline().strip()
            assert tonal.json("status")["daemon"]
            second = tonal("serve", "--watch", "--port", "0", "--no-open", status=1)
            assert "already running" in second.stderr
            assert not second.stdout
            shelf.add("b.flac", seed=1)
            until(lambda: "b.flac" in shelf.ids())
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(address) as page:
                assert page.status == 200
        finally:
            server.terminate()
    until(lambda: not tonal.json("status")["daemon"])
