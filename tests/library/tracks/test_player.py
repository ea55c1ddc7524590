"""`similar --playing`, against a real MPD that has its own copy of the music."""

import shutil
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from indexer import Library, Settings, TonalError
from indexer.formats.mpd import Address, address
from tests.albums import write_album, write_sheet
from tests.conftest import Program
from tests.mpd_server import needs_mpd, running_mpd
from tests.music import write_piece

pytestmark = pytest.mark.posix


@pytest.fixture(scope="module")
def music(tmp_path_factory):
    music = tmp_path_factory.mktemp("player") / "tunes"
    for seed, name in enumerate(
        ("Björk/01.flac", "Other/01.flac", 'Other/a "b".flac', "ours.flac")
    ):
        write_piece(music / name, seed=seed + 5)
    write_album(music / "Album/album.flac")
    write_sheet(music / "Album/album.cue")
    Library(music.with_name("db"), settings=Settings(jobs=1)).scan(music)
    return music


@pytest.fixture(scope="module")
def server(music, tmp_path_factory):
    home = tmp_path_factory.mktemp("mpd")
    shutil.copytree(music, home / "srv/shared")
    (home / "srv/shared/ours.flac").unlink()
    write_piece(home / "srv/theirs/01.flac", seed=20)
    with running_mpd(home / "srv", home, password="secret") as mpc:
        yield mpc


@pytest.fixture
def mpc(server):
    server("clear")
    return server


@pytest.fixture
def similar(music, mpc):
    def run(*options, host=mpc.host, status=0):
        tonal = Program(music.with_name("db"))
        arguments = ("similar", "--playing", "--by", "sound", *options)
        return tonal(*arguments, env={"MPD_HOST": host}, status=status)

    return run


def play(mpc, uri):
    mpc("add", uri)
    mpc("play")
    mpc("pause")


@needs_mpd
def test_the_answers_are_queued_once_though_the_music_is_mounted_elsewhere(mpc, similar):
    play(mpc, "shared/Björk/01.flac")
    mpc("add", "shared/Other/01.flac")
    first = similar("--queue")
    assert "added 4 tracks" in first.stderr
    assert "MPD lacks 1 answer, such as ours.flac" in first.stderr
    queue = mpc("--format", "%file%", "playlist")
    songs = [f"shared/Album/album.cue/track000{n}" for n in (1, 2, 3)]
    assert sorted(queue[2:]) == [*songs, 'shared/Other/a "b".flac']
    assert "added 0 tracks" in similar("--queue").stderr
    assert mpc("--format", "%file%", "playlist") == queue


@needs_mpd
@pytest.mark.parametrize(
    ("uri", "position"), [("album.cue/track0002", "0:01"), ("album.flac", "0:25")]
)
def test_a_song_of_an_album_is_found_by_its_number_or_by_the_time(mpc, similar, uri, position):
    play(mpc, f"shared/Album/{uri}")
    mpc("seek", position)
    listed = similar("--format", "m3u").stdout
    assert [title in listed for title in ("Dawn", "Noon", "Dusk")] == [True, False, True]


@needs_mpd
def test_each_failure_gets_one_sentence(mpc, similar, tmp_path):
    def failure(**options):
        (line,) = similar(status=1, **options).stderr.splitlines()
        return line

    socket = mpc.host.partition("@")[2]
    assert "not playing anything" in failure()
    assert "refuses the password" in failure(host=f"wrong@{socket}")
    assert "needs a password" in failure(host=socket)
    assert "no MPD answers" in (absent := failure(host=f"secret@{tmp_path}/none"))
    assert "secret" not in absent
    play(mpc, "theirs/01.flac")
    assert "theirs/01.flac, which is not in the library" in failure()


@needs_mpd
def test_a_stream_is_named_as_one(mpc, similar, music):
    handler = partial(SimpleHTTPRequestHandler, directory=music)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as radio:
        Thread(target=radio.serve_forever, daemon=True).start()
        play(mpc, f"http://127.0.0.1:{radio.server_port}/ours.flac")
        assert "playing a stream" in similar(status=1).stderr
        radio.shutdown()


@pytest.mark.parametrize(
    ("host", "port", "meant"),
    [
        ("box", "", Address("box", 6600, None)),
        ("word@box", "6601", Address("box", 6601, "word")),
        ("/run/user@1/socket", "", Address("/run/user@1/socket", 6600, None)),
        ("@abstract", "", Address("@abstract", 6600, None)),
        ("word@@abstract", "", Address("@abstract", 6600, "word")),
        ("", "6601", Address("localhost", 6601, None)),
    ],
)
def test_the_address_is_read_as_mpc_reads_it(monkeypatch, host, port, meant):
    monkeypatch.setenv("MPD_HOST", host)
    monkeypatch.setenv("MPD_PORT", port)
    assert address() == meant
    monkeypatch.setenv("MPD_PORT", "high")
    with pytest.raises(TonalError, match="MPD_PORT is a number"):
        address()


def test_it_starts_from_a_track_or_from_what_is_playing(tonal):
    for arguments in ((), ("a", "--playing"), ("a", "--queue")):
        assert "--playing" in tonal("similar", *arguments, status=2).stderr
