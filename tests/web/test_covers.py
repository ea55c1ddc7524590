"""Cover art, as the server sends it."""

import pytest
from mutagen import flac

from indexer import Library, Settings
from tests.music import write_piece

PNG, JPEG = b"\x89PNG\r\n\x1a\n png", b"\xff\xd8\xff\xe0 jpeg"


@pytest.fixture
def path(database, tmp_path):
    """The file of track 1."""
    written = write_piece(tmp_path / "music" / "a.flac")
    Library(database.path, settings=Settings(jobs=1)).scan(written.parent)
    return written


def test_a_cover_is_sent_as_an_image_or_not_at_all(path, server):
    def cover():
        with server.open("cover/1") as answer:
            assert answer.getheader("X-Content-Type-Options") == "nosniff"
            return answer.status, answer.getheader("Content-Type"), answer.read()

    nothing = (204, None, b"")
    assert cover() == nothing
    picture, audio = flac.Picture(), flac.FLAC(path)
    picture.data, picture.mime = PNG, "text/html"
    audio.add_picture(picture)
    audio.save()
    assert cover() == (200, "image/png", PNG)
    path.write_bytes(path.read_bytes()[:30])
    assert cover() == nothing
    path.with_name("Folder.JPG").write_bytes(JPEG)
    assert cover() == (200, "image/jpeg", JPEG)
    for asked in ("cover/2", "cover/Folder.JPG", f"cover/{path.parent}/Folder.JPG"):
        server.ask(asked, status=404)
    path.unlink()
    assert cover() == nothing
