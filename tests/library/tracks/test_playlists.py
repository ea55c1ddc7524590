import logging
import unicodedata
from urllib.parse import quote

import pytest

from indexer import FileError, Filters, Library
from tests.music import write_piece

pytestmark = pytest.mark.posix  # for the question mark

NAMES = ("Zed/Café #1 (100%).flac", "Björk/a+b?.flac", "Кино/Звезда.flac", "Zed/other.flac")
WANTED = [NAMES[0], NAMES[2], NAMES[1]]


@pytest.fixture(scope="module")
def music(tmp_path_factory):
    folder = tmp_path_factory.mktemp("playlists") / "music"
    for seed, name in enumerate(NAMES):
        write_piece(folder / name, seed=seed, bars=3)
    Library(folder.parent / "library.duckdb").scan(folder)
    return folder


def listed(music, name, content, **options):
    (playlist := music / name).write_bytes(content)
    tracks = Library(music.parent / "library.duckdb").tracks(Filters(playlist=playlist), **options)
    return [track.path.relative_to(music).as_posix() for track in tracks]


def m3u(lines, end="\n"):
    return end.join(["#EXTM3U", *(f"#EXTINF:6,A title{end}{line}" for line in lines), ""])


def xspf(uris):
    tracks = "".join(f"<track><location>\n {uri}\n</location></track>" for uri in uris)
    return f'<playlist xmlns="http://xspf.org/ns/0/"><trackList>{tracks}</trackList></playlist>'


FORMS = {
    "relative.m3u": lambda _: m3u(WANTED).encode(),
    "bare and twice.txt": lambda music: "\n".join(f'"{music / n}"' for n in WANTED * 2).encode(),
    "marked.m3u8": lambda _: m3u(WANTED, "\r\n").encode("utf-8-sig"),
    "wide.m3u": lambda _: m3u(WANTED, "\r").encode("utf-16"),
    "code pages.m3u": lambda _: b"\r\n".join(
        name.encode("cp1251" if "Кино" in name else "cp1252") for name in WANTED
    ),
    "backslashes.m3u": lambda _: m3u("..\\music\\" + n.replace("/", "\\") for n in WANTED).encode(),
    "mac.m3u": lambda music: m3u(
        unicodedata.normalize("NFD", str(music / n)) for n in WANTED
    ).encode(),
    "windows.m3u": lambda _: m3u(
        "D:\\DJ\\" + n.upper().replace("/", "\\") for n in WANTED
    ).encode(),
    "uris.m3u": lambda music: m3u((music / name).as_uri() for name in WANTED).encode(),
    "raw marks.m3u": lambda music: m3u(
        "file://localhost" + quote(str(music / name), "/#?+()") for name in WANTED
    ).encode(),
    "shuffled.pls": lambda _: (
        f"[Playlist]\nfile10 = {WANTED[2]}\nFile2={WANTED[1]}\nTitle1=x\nFILE1={WANTED[0]}".encode()
    ),
    "relative.xspf": lambda _: xspf(map(quote, WANTED)).encode(),
    "vlc.xspf": lambda _: xspf(f"file:///C:/Music/{quote(n)}" for n in WANTED).encode("utf-16"),
}


@pytest.mark.parametrize("name", FORMS)
def test_playlists_as_programs_save_them(music, name):
    assert listed(music, name, FORMS[name](music)) == WANTED


def test_sorting_and_limits_apply_to_a_playlist(music):
    content = m3u(WANTED).encode()
    assert listed(music, "a.m3u", content, sort="path") == sorted(WANTED)
    assert listed(music, "a.m3u", content, reverse=True, limit=2) == WANTED[:0:-1]


def test_what_is_not_in_the_library_is_counted_and_named(music, tmp_path, caplog):
    namesake = write_piece(tmp_path / NAMES[3], seed=9, bars=3)
    absent = ["http://radio.example/stream", "gone.mp3", "Another/other.flac", str(namesake)]
    with caplog.at_level(logging.WARNING):
        assert listed(music, "a.m3u", m3u([*absent, NAMES[0]]).encode()) == [NAMES[0]]
    assert "4 of 5 entries are not in the library" in caplog.text
    assert all(entry in caplog.text for entry in absent)
    assert listed(music, "a.m3u", b"") == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"fLaC\0\0\0\x22\x10", "not a text file"),
        (b"<playlist><trackList>", "not well-formed"),
        (b"<html></html>", "not XSPF"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><playlist>&b;</playlist>', "entities"),
    ],
)
def test_what_is_no_playlist_is_refused(music, content, cause):
    with pytest.raises(FileError, match=cause):
        listed(music, "bad.xspf", content)
