"""Cover art, as the server sends it."""

from mutagen import flac

PNG, JPEG = b"\x89PNG\r\n\x1a\n png", b"\xff\xd8\xff\xe0 jpeg"


def test_a_cover_is_sent_as_an_image_or_not_at_all(library, server):
    path = (track := library.show("a.flac").track).path

    def cover():
        with server.open(f"cover/{track.id}") as answer:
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
    for asked in ("cover/99", "cover/Folder.JPG", f"cover/{path.parent}/Folder.JPG"):
        server.ask(asked, status=404)
    path.unlink()
    assert cover() == nothing
