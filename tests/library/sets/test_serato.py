from dataclasses import replace
from pathlib import Path

import pytest
from serato_tools.crate import Crate

from indexer import FileError, Filters, TonalError
from indexer.formats.file_format import Naming
from indexer.formats.locations import drive_of
from indexer.formats.serato import write_crate

NAMES = ("Zed/Café #1 (100%20) 🎧.mp3", "Кино/Звезда.flac", "a.wav")


def paths_in(file):
    """As serato-tools reads them. Its method has another name in later releases."""
    crate = Crate(str(file))
    return crate.get_track_paths() if hasattr(crate, "get_track_paths") else crate.tracks()


def add_with_serato_tools(file, name):
    crate = Crate(str(file))
    crate.add_track(name)
    crate.save()


def subcrates(folder):
    (folder := folder / "_Serato_" / "Subcrates").mkdir(parents=True)
    return folder


@pytest.fixture
def library(library_of, tmp_path):
    return library_of(tmp_path / "Music", *NAMES)


def test_a_set_reads_in_serato_tools_and_in_tonal(library, tmp_path, caplog):
    """The library in the user's Music folder has paths from the root of its drive."""
    tracks, file = library.tracks()[::-1], subcrates(tmp_path / "Music") / "Friday.crate"
    library.save_set(file, tracks)
    assert paths_in(file) == [t.path.relative_to(drive_of(tmp_path)).as_posix() for t in tracks]
    assert "from the tags, which are missing or different in 3 tracks" in caplog.text
    caplog.clear()
    assert library.tracks(Filters(playlist=file)) == tracks
    library.save_set(file, [replace(track, tagged_key=track.key) for track in tracks])
    assert not caplog.text


@pytest.mark.posix
def test_a_crate_on_a_drive_has_paths_from_its_root(library_of, tmp_path, caplog):
    library = library_of(tmp_path / "stick" / "dj", *NAMES)
    library.save_set(file := subcrates(tmp_path / "stick") / "Friday.crate", library.tracks())
    assert sorted(paths_in(file)) == sorted(f"dj/{name}" for name in NAMES)
    assert library.tracks(Filters(playlist=file)) == library.tracks()
    assert "end of the path" not in caplog.text
    elsewhere = file.rename(tmp_path / "Friday.crate")
    assert library.tracks(Filters(playlist=elsewhere)) == library.tracks()


@pytest.mark.posix
def test_a_crate_holds_the_tracks_of_one_drive(library_of, tmp_path, caplog):
    library = library_of(Path("/"), "Users/ann/a.mp3", "Volumes/USB/dj/b.mp3")
    with pytest.raises(TonalError, match="on several: /, /Volumes/USB; keep to one with --under"):
        library.save_set(file := tmp_path / "set.crate", library.tracks())
    assert not file.exists()
    library.save_set(file, library.tracks()[1:])
    assert paths_in(file) == ["dj/b.mp3"]
    assert "only if it is on their drive, /Volumes/USB" in caplog.text


def test_the_user_may_name_the_drive(library, tmp_path):
    (file := tmp_path / "set.crate").write_bytes(write_crate(library.tracks(), Naming(tmp_path)))
    assert sorted(paths_in(file)) == sorted(f"Music/{name}" for name in NAMES)
    with pytest.raises(TonalError, match="is not on it"):
        write_crate(library.tracks(), Naming(tmp_path / "Music" / "Zed"))


def test_only_a_crate_that_is_as_we_wrote_it_is_replaced(library, tmp_path):
    ours, theirs = tmp_path / "ours.crate", tmp_path / "theirs.crate"
    for tracks in (library.tracks(), library.tracks()[:1]):
        library.save_set(ours, tracks)
        assert len(paths_in(ours)) == len(tracks)
    theirs.write_bytes(b"vrsn\0\0\0\x38" + "1.0/Serato ScratchLive Crate".encode("utf-16-be"))
    for file in (ours, theirs):
        add_with_serato_tools(file, "Users/bob/Music/a.wav")
        assert library.tracks(Filters(playlist=file))[-1].path.name == "a.wav"
        content = file.read_bytes()
        with pytest.raises(FileError, match="another program made or changed"):
            library.save_set(file, library.tracks())
        assert file.read_bytes() == content


def test_the_crate_that_is_read_takes_a_new_order_and_loses_nothing(library, tonal, tmp_path):
    library.save_set(file := tmp_path / "set.crate", library.tracks())
    plan = ("plan", "--playlist", file, "--save", file)
    assert "would lose 2 of its entries" in tonal(*plan, "--key", "Em", status=1).stderr
    tonal(*plan, "--first", "a.wav")
    assert [path.endswith("a.wav") for path in paths_in(file)] == [True, False, False]


def test_a_damaged_crate_is_refused(library, tmp_path):
    library.save_set(file := tmp_path / "set.crate", library.tracks())
    whole = file.read_bytes()
    for content, cause in (
        (whole[:-1], "damaged"),
        (whole + b"otr", "damaged"),
        (whole + bytes(80), "damaged"),
        (whole + b"otrk\xff\xff\xff\xff", "damaged"),
        (whole[:-2] + b"\xd8\0", "damaged"),
        (b"", "not a Serato crate"),
        (b"#EXTM3U\n", "not a Serato crate"),
    ):
        file.write_bytes(content)
        with pytest.raises(FileError, match=cause):
            library.tracks(Filters(playlist=file))
    with file.open("wb") as large:
        large.truncate(51 * 10**6)
    with pytest.raises(FileError, match="over 50 MB"):
        library.tracks(Filters(playlist=file))
