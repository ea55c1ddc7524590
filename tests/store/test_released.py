"""A database of each release must open, whole, in every later one. Never remake these files."""

import gzip
from pathlib import Path

from indexer import Filters, Library
from indexer.library.tagging.undo import list_runs
from indexer.store import journal


def test_the_database_of_1_0(database):
    database.path.parent.mkdir()
    packed = Path(__file__).with_name("released") / "1.0.duckdb.gz"
    database.path.write_bytes(gzip.decompress(packed.read_bytes()))
    library = Library(database.path)

    tracks = [*library.tracks(), *library.tracks(Filters(missing=True))]
    assert [
        (t.id, t.path.name, t.title, str(t.key), t.corrected, t.tag_text, t.cluster, t.missing)
        for t in tracks
    ] == [
        (1, "a.flac", "Aé", "D major", False, "D", 1, False),
        (2, "b.mp3", "Bé", "F# minor", True, "F#m", 2, False),
        (3, "gone.flac", "Gé", "D major", False, "D", 1, True),
    ]
    details = library.show(1)
    assert (details.frames.shape, details.frames.sum()) == ((54, 24), 22_083)
    assert details.contour == "aaaaaaaajjccccccaaaaaaeeeeaaaaaafffffhhhhhhaaaaaaaaaaa"
    assert details.pitch_class_counts.tolist() == [0, 0, 45, 0, 72, 0, 25, 15, 0, 16, 0, 19]
    assert library.sql("SELECT camelot FROM tracks ORDER BY id").rows == [("10B",), ("11A",)]

    status = library.status()
    assert [folder.path for folder in status.folders] == [Path("/music")]
    assert [failure.path.name for failure in status.failures] == ["bad.mp3"]
    assert status.clustering.method == "key"
    assert [(run.files, run.standing) for run in list_runs(database)] == [(3, 3)]
    with database.read() as session:
        entries = journal.list_entries(session, journal.State)
    assert sorted(entry.new_text for entry in entries) == ["D", "D", "F#m"]
    assert str(library.set_key(2, None).key) == "A minor"
