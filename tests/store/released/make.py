"""Makes the database and the backup of a release: `python -m tests.store.released.make 1.2`.

Run it just before the release, and never remake the files of an earlier one.
"""

import gzip
import sys
import tempfile
from pathlib import Path

import duckdb
import numpy as np

from indexer import Filters, Settings, parse_key
from indexer.cli.demo.encoding import write_audio
from indexer.library.front_end import FrontEnd
from tests.music import RATE, beat, piece, write_beat

SHEET = """PERFORMER "Trio"
FILE "rip.flac" WAVE
  TRACK 01 AUDIO
    TITLE "One"
    INDEX 01 00:00:00
  TRACK 02 AUDIO
    TITLE "Two"
    INDEX 01 00:14:00
"""


def write_music(music):
    write_beat(music / "a.flac", 120, "D major", title="Aé in D major", genre="House")
    write_beat(music / "b.mp3", 96, "A minor", seed=1, title="Bé")
    write_beat(music / "gone.flac", 108, "G major", seed=2, title="Gé")
    modulating = np.concatenate([piece(key, seed=3, bars=20) for key in ("C major", "F# major")])
    write_audio(music / "modulating.flac", modulating, RATE, tags={"title": "Mé"})
    write_beat(music / "old.flac", 120, "B minor", seed=4, seconds=24, title="Sonata in C minor")
    songs = [beat(120, key, seed=5) for key in ("E major", "G minor")]
    write_audio(music / "rip.flac", np.concatenate(songs), RATE)
    (music / "rip.cue").write_text(SHEET, "utf-8")
    (music / "bad.mp3").write_text("not audio", "utf-8")


def fill(library, music):
    library.scan(music)
    ids = {track.title: track.id for track in library.tracks()}
    library.settler.set_key(ids["Bé"], parse_key("F#m"))
    library.settler.set_tempo(ids["Bé"], 93.5)
    library.set_key(ids["Two"], "Bb major")
    library.tag(Filters(ids=(ids["Bé"], ids["Gé"])), threshold=0, bpm=True)
    library.cluster(by="harmony", k=2)
    library.cluster(by="key")
    library.rename_cluster(library.find(ids["Bé"]).cluster, "Late")
    library.sets.create("friday", "Friday", [ids["Two"], ids["Gé"]])
    library.sets.add("friday", [ids["Bé"]])
    (music / "gone.flac").unlink()
    library.scan()
    with duckdb.connect(library.path) as connection:  # as `watch --tag` leaves a track that waits
        connection.execute("INSERT INTO tag_queue VALUES (?)", [ids["Mé"]])


def copy_without_folder(source, target, folder):
    """Paths come to start at /music. The copy is a new file, so no freed block has the old ones."""
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{source}' AS source; USE source")
        tables = connection.sql(
            """SELECT table_name FROM duckdb_columns() JOIN duckdb_tables() USING (table_name)
            WHERE column_name = 'path'"""
        )
        for (table,) in tables.fetchall():
            connection.execute(f"UPDATE {table} SET path = replace(path, '{folder}', '')")
        connection.execute(
            f"""UPDATE set_steps SET members = [
                struct_update(member, path := replace(member.path, '{folder}', ''))
                FOR member IN members
            ];
            ATTACH '{target}' AS target (STORAGE_VERSION 'v1.4.0', BLOCK_SIZE 16384);
            COPY FROM DATABASE source TO target"""
        )


def main(release):
    here = Path(__file__).parent
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch).resolve()
        write_music(folder / "music")
        library = FrontEnd(folder / "made.duckdb", settings=Settings(jobs=1))
        fill(library, folder / "music")
        copy_without_folder(library.path, copy := folder / "copy.duckdb", folder)
        (here / f"{release}.duckdb.gz").write_bytes(gzip.compress(copy.read_bytes(), mtime=0))
        FrontEnd(copy, settings=Settings()).corrections(save=here / f"{release}.csv")


if __name__ == "__main__":
    main(sys.argv[1])
