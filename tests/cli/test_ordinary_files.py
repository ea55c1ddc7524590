"""Files as other programs leave them, from the scan to what the commands print."""

import pytest

from tests.music import write_piece
from tests.tags.specimens import frame, id3_tag


@pytest.fixture
def music(tmp_path):
    return tmp_path / "music"


def write_mp3(path, seed=0, codec="latin-1", **texts):
    """The frames are flagged as Latin-1, whatever their code page is."""
    body = b"".join(frame(n.encode(), b"\0" + text.encode(codec)) for n, text in texts.items())
    audio = write_piece(path, seed=seed, bars=4).read_bytes()
    path.write_bytes(id3_tag(body) + audio[audio.index(b"\xff\xfb") :])
    return path


def found(tonal, *words):
    return [track["title"] for track in tonal.json("list", *words)]


def test_album_artists_composers_and_legacy_names_are_searched(tonal, music):
    write_mp3(music / "1.mp3", TIT2="Gigue", TPE1="Trio", TPE2="Consort", TCOM="Corelli")
    write_mp3(music / "2.mp3", 1, "cp1251", TIT2="Вечерний звон")
    tonal("scan", music)

    assert found(tonal, "consort", "corelli") == ["Gigue"]
    assert found(tonal, "вечерний") == ["Вечерний звон"]
    assert tonal.json("show", "gigue")["album_artist"] == "Consort"


def test_the_setting_overrules_a_wrong_guess_at_the_next_scan(tonal, music, tmp_path):
    file = write_mp3(music / "1.mp3", TIT2="Veèer")  # the same bytes as a Czech word
    original = file.read_bytes()
    (settings := tmp_path / "settings.toml").write_text('tag_encoding = "latin-1"')
    tonal("scan", music)
    assert found(tonal) == ["Večer"]

    assert tonal.json("scan", "--config", settings)["refreshed"] == 1

    assert found(tonal) == ["Veèer"]
    assert tonal.json("key", file, "--config", settings)[0]["title"] == "Veèer"
    assert file.read_bytes() == original


def test_a_file_cut_short_is_named_until_it_is_whole(tonal, music):
    whole = write_piece(cut := music / "half.flac", bars=8).read_bytes()
    cut.write_bytes(whole[: len(whole) // 2])
    (music / "notes.txt").write_text("not music")

    scanned = tonal("scan", music)

    warning = tonal.json("show", "half")["warning"]
    assert "cut short" in warning
    assert warning in scanned.stdout + scanned.stderr
    assert warning in " ".join(tonal("show", "half").stdout.split())
    assert "half.flac" in tonal("status").stdout
    cut.write_bytes(whole)
    tonal("scan")
    assert [track["warning"] for track in tonal.json("list")] == [None]
