"""Settings, as people save them."""

from pathlib import Path

import pytest

from indexer.errors import FileError
from indexer.library.settings import Settings, load_settings
from indexer.theory.notation import Notation
from tests.formats.test_tables import ENCODINGS

SETTINGS = 'folders = ["Café"]\nnotation = "openkey"\nthreshold = 0.5\n'


def settings(tmp_path, content):
    (tmp_path / "settings.toml").write_bytes(content)
    return load_settings(tmp_path / "settings.toml")


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(tmp_path, encoding, line_end):
    toml = SETTINGS.replace("\n", line_end).encode(encoding)
    expected = Settings(folders=(tmp_path / "Café",), notation=Notation("openkey"), threshold=0.5)
    assert settings(tmp_path, toml) == expected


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
        ('tag_encoding = "klingon"', "a code page"),
        ('tag_encoding = "utf-16"', "a code page"),
        pytest.param("exclude = " + "[" * 5000 + "]" * 5000, "nested too deeply", id="lists"),
        pytest.param(
            "jobs" + ".a" * 2000 + " = 1", "jobs is a table|nested too deeply", id="tables"
        ),
        pytest.param("jobs = " + "9" * 5000, "not valid TOML", id="digits"),
        ("notation = camelot", "straight quotes"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, text, cause):
    with pytest.raises(FileError, match=cause):
        settings(tmp_path, text.encode())
