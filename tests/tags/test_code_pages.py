# ruff: noqa: RUF001
import pytest

from indexer.tags.reading import read_tags
from tests.tags.specimens import flac_with, frame, lay_out, load, mp3_with, plain
from tests.tags.test_contract import write

TITLES = {
    "cp1252": "Björk|Ænima|Motörhead|Mø|Sigur Rós|Ágætis byrjun|Déjà vu|È|Non è|¿Qué pasó?|Coração"
    "|DIE ÄRZTE|Hyvää yötä|Don’t Stop – Cœur|Šárka|© 1999|9½ Weeks|Café",
    "utf-8": "Café Été|Björn Ångström|Кино|夜の港",
    "cp1250": "Łódź|Dziwny jest ten świat|Miłość|Dvořák|Janáček|Erdős",
    "cp1251": "Тихая гавань|Кино|Мир|АЛИСА|Океан Ельзи",
    "koi8-r": "Группа крови",
    "cp1253": "Αγάπη|Μίκης Θεοδωράκης",
    "cp1254": "Barış Manço|Şımarık",
    "cp1255": "שלום|ירושלים של זהב",
    "cp1256": "فيروز",
    "cp874": "คาราบาว",
    "gbk": "夜晚的港口|王菲|七里香",
    "big5": "夜晚的港口|周杰倫|月亮代表我的心",
    "cp932": "夜の港|さくら楽団|東京事変",
    "cp949": "사랑|소녀시대|밤의 항구",
}


def id3v1(title, artist=b"", comment=b""):
    texts = b"".join(text[:30].ljust(30, b"\0") for text in (title, artist, b""))
    return b"TAG" + texts + b"2001" + comment.ljust(30, b"\0") + b"\xff"


@pytest.mark.parametrize("codec", TITLES)
def test_a_title_alone_is_enough_for_the_guess(tmp_path, codec):
    for title in TITLES[codec].split("|"):
        stored = title.encode(codec)
        for data in (mp3_with(frame(b"TIT2", b"\0" + stored)), plain("mp3") + id3v1(stored)):
            assert read_tags(lay_out(tmp_path, "a.mp3", data)).title == title


def test_the_fields_of_a_tag_are_guessed_together(tmp_path):
    data = flac_with(*(entry.encode("cp1251") for entry in ("TITLE=Я", "ARTIST=Северный ветер")))
    assert read_tags(lay_out(tmp_path, "a.flac", data)).title == "Я"


@pytest.mark.parametrize("codec", ["utf-8", "gbk"])
def test_a_character_that_id3v1_cut_in_two_is_dropped(tmp_path, codec):
    title = (
        "A 夜晚的港口和月亮代表我的心和大海"
        if codec == "utf-8"
        else "A夜晚的港口和月亮代表我的心和大海"
    )
    read = read_tags(lay_out(tmp_path, "a.mp3", plain("mp3") + id3v1(title.encode(codec)))).title
    assert len(read) > 10
    assert title.startswith(read)


def test_the_setting_overrules_the_guess_also_in_a_new_tag(tmp_path):
    path = lay_out(tmp_path, "a.mp3", plain("mp3") + (old := id3v1("Kūnas".encode("cp1257"))))
    assert read_tags(path, "cp1257").title == "Kūnas"
    assert read_tags(path, "iso8859-1").title == "Kûnas"
    write(path, "Am", encoding="cp1257")
    assert load(path.name, path.read_bytes())["TIT2"] == "Kūnas"
    assert path.read_bytes().endswith(old)


def test_tagging_leaves_the_bytes_of_a_legacy_text(tmp_path):
    title, note = frame(b"TIT2", b"\0" + "Кино".encode("cp1251")), "Запись".encode("cp1251")
    path = lay_out(tmp_path, "a.mp3", mp3_with(title + frame(b"COMM", b"\0eng\0" + note)))
    write(path, "Am", in_comment=True)
    assert title in path.read_bytes()
    assert b"Am - " + note in path.read_bytes()
