import logging
import unicodedata
from urllib.parse import quote

import pytest

from indexer import FileError, Filters, Library
from tests.in_process import InProcess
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
    "vlc.m3u8": lambda _: m3u(map(quote, WANTED)).encode(),
    "share.m3u": lambda _: m3u(f"smb://dj:word@nas/music/{quote(n)}" for n in WANTED).encode(),
    "kodi.m3u": lambda _: m3u(f"nfs://nas/export/{name}" for name in WANTED).encode(),
    "media player.wpl": lambda _: (
        '<?wpl version="1.0"?><smil><head/><body><seq>'
        + "".join(f'<media src="..\\music\\{name}"/>' for name in WANTED)
        + "</seq></body></smil>"
    ).encode(),
    "based.xspf": lambda music: (
        f'<playlist xml:base="{music.as_uri()}/a.xspf"><trackList>'
        + "".join(
            f'<track xml:base="{quote(folder)}/"><location>{quote(name)}</location></track>'
            for folder, name in (each.split("/") for each in WANTED)
        )
        + "</trackList></playlist>"
    ).encode(),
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
        (b"<html></html>", "neither XSPF"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><playlist>&b;</playlist>', "entities"),
    ],
)
def test_what_is_no_playlist_is_refused(music, content, cause):
    with pytest.raises(FileError, match=cause):
        listed(music, "bad.xspf", content)


@pytest.mark.parametrize(
    ("extra", "options", "lost"),
    [
        ("/media/unplugged/rare.mp3", (), "1 of its entries"),
        (WANTED[0], (), "1 of its entries"),
        ("", ("--length", 2), "1 of its entries"),
        ("#EXTVLCOPT:start-time=30", (), "its comments and options"),
    ],
)
def test_a_set_is_not_saved_over_its_playlist_at_a_loss(music, tmp_path, extra, options, lost):
    (playlist := music / "friday.m3u8").write_bytes(content := (m3u(WANTED) + extra).encode())
    (link := tmp_path / "link.m3u8").symlink_to(playlist)
    tonal = InProcess(music.parent / "library.duckdb")
    with pytest.raises(FileError, match=f"would lose {lost}"):
        tonal("plan", "--playlist", playlist, "--save", link, *options)
    assert playlist.read_bytes() == content


def test_a_plain_playlist_can_be_put_in_order_in_place(music):
    (playlist := music / "friday.m3u8").write_bytes(m3u(WANTED).encode())
    tonal = InProcess(music.parent / "library.duckdb")
    tonal("plan", "--playlist", playlist, "--save", playlist, "--first", music / WANTED[2])
    saved = listed(music, "again.m3u8", playlist.read_bytes())
    assert (saved[0], sorted(saved)) == (WANTED[2], sorted(WANTED))


def test_an_export_never_replaces_the_list_that_it_read(music):
    (playlist := music / "list.csv").write_bytes(content := "\n".join(WANTED).encode())
    with pytest.raises(FileError, match="is the playlist that is read"):
        Library(music.parent / "library.duckdb").export(playlist, Filters(playlist=playlist))
    assert playlist.read_bytes() == content
