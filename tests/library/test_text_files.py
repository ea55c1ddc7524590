"""Label sheets and settings, as people save them."""

from pathlib import Path

import pytest

from indexer.errors import FileError
from indexer.library.settings import Settings, load_settings
from indexer.library.sheets import read_sheet
from indexer.theory.notation import Notation

SHEET = "file\tkey\nCafé.mp3\tF# minor\nb c.mp3\tC major\n"
SETTINGS = 'folders = ["Café"]\nnotation = "openkey"\nthreshold = 0.5\n'
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def labels(tmp_path, content):
    (tmp_path / "labels.tsv").write_bytes(content)
    return [(row.path.name, str(row.key)) for row in read_sheet(tmp_path / "labels.tsv", ["key"])]


def settings(tmp_path, content):
    (tmp_path / "settings.toml").write_bytes(content)
    return load_settings(tmp_path / "settings.toml")


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(tmp_path, encoding, line_end):
    sheet, toml = (text.replace("\n", line_end).encode(encoding) for text in (SHEET, SETTINGS))
    assert labels(tmp_path, sheet) == [("Café.mp3", "F# minor"), ("b c.mp3", "C major")]
    expected = Settings(folders=(tmp_path / "Café",), notation=Notation("openkey"), threshold=0.5)
    assert settings(tmp_path, toml) == expected


@pytest.mark.parametrize(
    "text",
    [
        'My keys, 2024\n\n"Key";"FILE"\n;\n11A; Café.mp3\n\n c ;"b c.mp3";\n',
        'sep=,\n Path , key ,note\nCafé.mp3,G♭m,"a, b"\npath,key,note\nb c.mp3,1d\n',
    ],
)
def test_an_untidy_sheet(tmp_path, text):
    assert labels(tmp_path, text.encode()) == [("Café.mp3", "F# minor"), ("b c.mp3", "C major")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a.mp3,C\n", "no header row"),
        ("file,key\n\na.mp3,Hm7\n", "line 3: .*Hm7"),
        ("file,key\na, b.mp3,C\n", "line 2: more cells"),
        ('file,key,note\na.mp3,C,"open\nb.mp3,D\n', "mend its quotes"),
        ("file,key,Key\n", "two columns are key"),
        ("file,key\n,C\n", "line 2: no file"),
        ("\0\1\2\3\xff\0x" * 3, "not a text file"),
    ],
)
def test_an_ambiguous_sheet_is_explained(tmp_path, text, cause):
    with pytest.raises(FileError, match=cause):
        labels(tmp_path, text.encode())


def test_settings_forgive_case_quotes_and_a_lone_folder(tmp_path):
    found = settings(
        tmp_path, b'Notation = "Open Key"\nkeep-mtime = true\njobs = "3"\nfolders = "~"'
    )
    assert found == Settings(
        notation=Notation("openkey"), keep_mtime=True, jobs=3, folders=(Path.home(),)
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("treshold = 1", "did you mean threshold"),
        ("threshold = 80", "threshold must be a number from 0 to 1"),
        ("threshold = 0,8", "threshold = 0,8"),
        ("jobs = true", "jobs must be a whole number"),
        ('folders = ["C:\\Music"]', "single quotes"),
        ('folders = ["C:\\new"]', "single quotes"),
        ("jobs =\xa02", "non-breaking"),
        ("notation = camelot", "straight quotes"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, text, cause):
    with pytest.raises(FileError, match=cause):
        settings(tmp_path, text.encode())
