"""Label tables, as people save them."""

import pytest

from indexer.errors import FileError
from indexer.formats.tables import read_table

SHEET = "file\tkey\nCafé.mp3\tF# minor\nb c.mp3\tC major\n"
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def labels(tmp_path, content):
    (tmp_path / "labels.tsv").write_bytes(content)
    return [(row.path.name, str(row.key)) for row in read_table(tmp_path / "labels.tsv", ["key"])]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(tmp_path, encoding, line_end):
    table = SHEET.replace("\n", line_end).encode(encoding)
    assert labels(tmp_path, table) == [("Café.mp3", "F# minor"), ("b c.mp3", "C major")]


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
        ('file,key,note\na.mp3,C,"open\nb.mp3,D\n', "check its quotes"),
        ("file,key,Key\n", "two columns are key"),
        ("file,key\n,C\n", "line 2: no file"),
        ("\0\1\2\3\xff\0x" * 3, "not a text file"),
    ],
)
def test_an_ambiguous_sheet_is_explained(tmp_path, text, cause):
    with pytest.raises(FileError, match=cause):
        labels(tmp_path, text.encode())


@pytest.mark.parametrize(
    "header",
    [
        "File,Key,BPM",
        "path,camelot,tempo",
        "Location,Initial Key,Tempo (BPM)",
        "File Name,Tonality,AverageBpm",
    ],
)
def test_the_usual_headings(tmp_path, caplog, header):
    (table := tmp_path / "own.csv").write_text(f"{header}\na.mp3,8A,93.5\n")
    (row,) = read_table(table, ["key", "tempo"])
    assert (row.path.name, str(row.key), row.tempo) == ("a.mp3", "A minor", 93.5)
    assert not caplog.text


def test_each_filled_column_that_is_not_read_is_named(tmp_path, caplog):
    table = tmp_path / "own.csv"
    table.write_text("path,bpm,camelot,key,tempo,Speed,empty,,id\na.mp3,88,1A,C,87.5,9,,x,7\n")
    (row,) = read_table(table, ["key", "tempo"], ["ID"])
    assert (str(row.key), row.tempo) == ("C major", 87.5)
    assert caplog.messages == [
        f"{table}: these columns are not read: bpm, camelot, speed, column 8"
    ]
