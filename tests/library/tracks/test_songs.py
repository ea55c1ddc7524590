"""The songs of an album that is one file, in each job."""

import pytest

from indexer import FileError, Filters, Library, NoSuchTrackError, Settings
from tests.albums import KEYS, TITLES, write_album, write_sheet
from tests.in_process import InProcess
from tests.mpd_server import needs_mpd, running_mpd
from tests.music import write_piece


@pytest.fixture(scope="module")
def music(tmp_path_factory):
    music = tmp_path_factory.mktemp("songs") / "music"
    write_album(music / "Un jour/album.flac")
    write_sheet(music / "Un jour/Été.cue")
    write_piece(music / "single.flac", "G major", seed=1, title="Single")
    Library(music.with_name("db")).scan(music)
    return music


@pytest.fixture
def library(music):
    return Library(music.with_name("db"))


@pytest.fixture
def tonal(music):
    return InProcess(music.with_name("db"))


def listed(library, playlist):
    return [track.title for track in library.tracks(Filters(playlist=playlist))]


@pytest.mark.parametrize("name", ["album.flac", "Été.cue"])
def test_the_path_of_an_album_or_a_sheet_lists_its_songs(library, music, tonal, name):
    for wants_one in (library.show, library.similar):
        with pytest.raises(NoSuchTrackError, match="holds 3 songs") as raised:
            wants_one(music / "Un jour" / name)
        assert [each.split(" - ")[1] for each in raised.value.candidates] == [*TITLES]
    found = tonal.json("key", music / "Un jour" / name)
    assert [(each["key"], each["file_end"]) for each in found] == [
        *zip(KEYS, (20, 40, 60), strict=True)
    ]


def test_searches_clusters_and_sets_have_songs(library):
    assert {each.track.title for each in library.similar("dawn")} == {"Noon", "Dusk", "Single"}
    assert sum(len(cluster.tracks) for cluster in library.cluster().clusters) == 4
    assert len(library.plan(length=3)) == 3
    assert "Dawn" in [passage.track.title for passage in library.progression("F G C")]


def test_tag_leaves_the_file_and_says_why_once(library, music):
    before = {path: path.read_bytes() for path in (music / "Un jour").iterdir()}
    (step,) = library.tag(Filters(under=music / "Un jour"), overwrite=True, threshold=0, bpm=True)
    assert (step.status, step.cause) == ("skipped", "album")
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize("for_mpd", [False, True])
def test_a_playlist_of_songs_reads_back(music, tmp_path, for_mpd):
    library = Library(music.with_name("db"), settings=Settings(mpd_song_names=for_mpd))
    order = ["Dusk", "Single", "Dawn"]
    library.save_set(tmp_path / "set.m3u8", [library.show(title).track for title in order])
    text = (tmp_path / "set.m3u8").read_text("utf-8")
    wanted = "track0003\n" if for_mpd else "start-time=40.000\n#EXTVLCOPT:stop-time=60.000\n"
    assert wanted in text
    assert listed(library, tmp_path / "set.m3u8") == order


def test_other_ways_in_which_a_playlist_names_songs(library, music, tmp_path):
    for line in ("Un jour/album.flac", "Un jour/Été.cue"):
        (tmp_path / "list.m3u").write_text(f"single.flac\n{line}\n", "utf-8")
        assert listed(library, tmp_path / "list.m3u") == ["Single", *TITLES]
    assert listed(library, music / "Un jour/Été.cue") == [*TITLES]
    (tmp_path / "vlc.xspf").write_text(
        '<playlist xmlns:vlc="vlc"><trackList><track>'
        f"<location>{(music / 'Un jour/album.flac').as_uri()}</location>"
        "<extension><vlc:option>start-time=19.99</vlc:option></extension>"
        "</track></trackList></playlist>"
    )
    assert listed(library, tmp_path / "vlc.xspf") == ["Noon"]


def test_a_playlist_of_songs_can_be_put_in_order_in_place(library, tonal, tmp_path):
    library.save_set(playlist := tmp_path / "set.m3u8", library.tracks())
    tonal("plan", "--playlist", playlist, "--first", "dusk", "--save", playlist)
    assert listed(library, playlist)[0] == "Dusk"


def test_a_collection_names_the_songs_that_it_leaves_out(library, tmp_path, caplog):
    library.export(tmp_path / "all.xml")
    library.save_set(tmp_path / "set.xml", library.tracks())
    assert caplog.text.count("Dawn; Noon; Dusk") == 2
    for name in ("all.xml", "set.xml"):
        assert (tmp_path / name).read_text("utf-8").count("Location=") == 1


def test_a_table_cannot_correct_an_album_by_its_path(library, music, tmp_path):
    (tmp_path / "keys.csv").write_text(f"file,key\n{music / 'Un jour/album.flac'},Am\n", "utf-8")
    with pytest.raises(FileError, match="holds several songs"):
        library.load_corrections(tmp_path / "keys.csv")


@pytest.mark.posix
@needs_mpd
def test_a_real_mpd_loads_the_songs(music, tonal, tmp_path_factory):
    home = tmp_path_factory.mktemp("mpd")
    (home / "tonal.toml").write_text("mpd_song_names = true")
    wanted = ("list", "--reverse", "--format", "m3u", "--relative-to", music)
    (home / "all.m3u").write_text(tonal(*wanted, "--config", home / "tonal.toml").stdout, "utf-8")
    with running_mpd(music, home) as mpc:
        mpc("load", "all")
        queue = mpc("--format", "%title% %time%", "playlist")
    assert queue == ["Single 0:16", "Dusk ", "Noon 0:20", "Dawn 0:20"]  # the last has no end in MPD
