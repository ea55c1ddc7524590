import os

import pytest
from mutagen import id3

from indexer.library.tracks.covers import CoverArt, find_cover_art
from indexer.tags.pictures import MAX_PICTURE
from tests.tags.specimens import plain, with_tags

JPEG, PNG = b"\xff\xd8\xff\xe0 jpeg", b"\x89PNG\r\n\x1a\n png"
SVG = b'<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>'


@pytest.fixture
def song(tmp_path):
    (path := tmp_path / "song.mp3").write_bytes(plain("mp3"))
    return path


def embed(song, data, mime):
    song.write_bytes(with_tags("mp3", [id3.APIC(mime=mime, type=3, data=data)]))


@pytest.mark.parametrize(
    ("data", "kind"),
    [(JPEG, "jpeg"), (PNG, "png"), (b"GIF89a gif", "gif"), (b"RIFF\n\0\0\0WEBPVP8 ", "webp")],
)
def test_the_type_comes_from_the_bytes(song, data, kind):
    embed(song, data, "text/html")
    assert find_cover_art(song) == CoverArt(data, f"image/{kind}")


@pytest.mark.parametrize("data", [SVG, b"<!doctype html>", b"RIFF\0\0\0\0WAVE", b""])
def test_nothing_else_passes_for_an_image(song, data):
    embed(song, data, "image/png")
    song.with_name("cover.png").write_bytes(data)
    assert find_cover_art(song) is None


def test_the_tag_comes_before_the_folder_and_the_names_have_an_order(song):
    song.with_name("holiday.jpg").write_bytes(JPEG)
    assert find_cover_art(song) is None
    for name in ("album.gif", "Front.JPEG", "FOLDER.jpg", "Cover.png"):
        song.with_name(name).write_bytes(JPEG + name.encode())
        assert find_cover_art(song).data == JPEG + name.encode()
    embed(song, PNG, "image/png")
    assert find_cover_art(song).data == PNG


@pytest.mark.posix
def test_what_cannot_be_read_as_an_image_is_passed_over(song):
    os.mkfifo(song.with_name("cover.jpg"))
    song.with_name("cover.png").mkdir()
    song.with_name("folder.jpg").symlink_to("nowhere")
    song.with_name("front.jpg").write_bytes(JPEG + bytes(MAX_PICTURE))
    song.with_name("album.png").write_bytes(PNG)
    assert find_cover_art(song).data == PNG
