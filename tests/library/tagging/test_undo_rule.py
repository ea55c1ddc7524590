"""Undo's one rule, over random histories of tagging, undoing, editing, moving and copying.

Each field that tonal wrote, and that still has that value, gets its old value back. Nothing else
changes, and what cannot be restored now stays restorable.
"""

import os
import random
import shutil
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from mutagen import id3
from mutagen.flac import FLAC

from indexer.library.indexing.scanning import scan
from indexer.library.settings import Settings
from indexer.library.tagging.steps import TagOptions
from indexer.library.tagging.undo import apply_undo, list_runs, plan_undo
from indexer.library.tagging.writing import apply_tagging, plan_tagging
from indexer.library.tracks.corrections import set_keys
from indexer.library.tracks.lookup import find_tracks
from indexer.records.filters import Filters
from indexer.store.database import Database
from indexer.store.tracks import save_own_tempos
from indexer.theory.notation import Notation, format_key, parse_key
from tests.music import write_piece

SEEDS = range(int(os.environ.get("UNDO_SEEDS", 5)))
FRAMES = {"initialkey": "TKEY", "bpm": "TBPM", "album": "TALB", "artist": "TPE1", "title": "TIT2"}
KEYS, TEMPOS = ("Am", "Cm", "F#"), (77, 120, 140)


@dataclass
class Song:
    """A file, wherever it goes. `owed` has the old and new text of each field, for each run."""

    path: Path
    owed: dict = field(default_factory=dict)
    standing: set = field(default_factory=set)

    def fields(self):
        if self.path.suffix == ".flac":
            return {name: values[0] for name, values in FLAC(self.path).items() if name in FRAMES}
        tag = id3.ID3(self.path)
        return {name: str(tag[frame]) for name, frame in FRAMES.items() if frame in tag}

    def edit(self, **fields):
        tag = FLAC(self.path) if self.path.suffix == ".flac" else id3.ID3(self.path)
        for name, text in fields.items():
            if isinstance(tag, FLAC):
                tag[name] = text
            else:
                tag.add(id3.Frames[FRAMES[name]](encoding=3, text=text))
        tag.save()

    def restorable(self, run):
        now = self.fields()
        if max(self.standing, default=0) > run:
            return {}
        return {
            name: old
            for name, (old, new) in self.owed.get(run, {}).items()
            if name in now and value(name, now[name]) == value(name, new)
        }


def value(name, text):
    return float(text) if name == "bpm" else parse_key(text)


class History:
    def __init__(self, folder, recordings, seed):
        self.random, self.names = random.Random(seed), iter(range(1000))
        self.music, self.database = folder / "music", Database(folder / "library.duckdb")
        self.songs, self.is_scanned = [], False
        for recording in [*recordings, *recordings]:
            self.add_copy_of(recording)
            old = {
                "initialkey": self.random.choice(["6A", "Dm"]),
                "bpm": str(next(self.names) + 60),
            }
            self.songs[-1].edit(
                **dict(self.random.sample([*old.items()], self.random.randrange(3)))
            )

    def new_place(self, suffix):
        (folder := self.music / f"{self.random.random()}").mkdir(parents=True)
        self.is_scanned = False
        return folder / f"song{suffix}"

    def add_copy_of(self, path):
        self.songs.append(Song(Path(shutil.copy(path, self.new_place(path.suffix)))))
        self.songs[-1].edit(album=f"Album {next(self.names)}", artist=f"Band {next(self.names)}")

    def scan(self):
        if not self.is_scanned:
            scan(self.database, [self.music], Settings(jobs=1))
        self.is_scanned = True

    def tag(self):
        self.scan()
        tracks = find_tracks(self.database, Filters())
        tracks = self.random.sample(tracks, self.random.randint(2, len(tracks)))
        ids = [track.id for track in tracks]
        set_keys(self.database, dict.fromkeys(ids, parse_key(self.random.choice(KEYS))))
        with self.database.write() as session:
            save_own_tempos(session, {i: self.random.choice(TEMPOS) for i in ids})
        options = TagOptions(
            notation=self.random.choice([*Notation]), bpm=self.random.random() < 0.7
        )
        before = [song.fields() for song in self.songs]
        apply_tagging(self.database, plan_tagging(self.database, Filters(ids=(*ids,)), options))
        run = max(run.id for run in list_runs(self.database))
        for song, old in zip(self.songs, before, strict=True):
            if written := dict(song.fields().items() - old.items()):
                song.owed[run] = {name: (old.get(name), new) for name, new in written.items()}
                song.standing.add(run)

    def undo(self, meanwhile=lambda: None, run=None):
        plan = plan_undo(self.database, run)
        if plan.run is None:
            return
        meanwhile()
        run, expected = plan.run.id, []
        for song in self.songs:
            restored = song.restorable(run)
            expected.append({name: t for name, t in (song.fields() | restored).items() if t})
            if max(song.standing, default=0) <= run and run in song.owed:
                song.owed[run] = {n: t for n, t in song.owed[run].items() if n not in restored}
                song.standing.discard(run)
        apply_undo(self.database, plan)
        assert [song.fields() for song in self.songs] == expected

    def undo_any_run(self):
        self.undo(run=self.random.choice(list_runs(self.database)).id)

    def overtake_undo(self):
        self.scan()
        run = max(run.id for run in list_runs(self.database))
        self.undo(self.tag, run)

    def respell(self):
        song = self.random.choice(self.songs)
        now = song.fields()
        if "initialkey" in now:
            notation = self.random.choice([*Notation])
            song.edit(initialkey=format_key(parse_key(now["initialkey"]), notation))
        if "bpm" in now:
            song.edit(bpm=f"{float(now['bpm']):.2f}")

    def edit(self):
        edits = {"initialkey": KEYS, "bpm": TEMPOS, "title": ("One", "Two")}
        for song in self.random.sample(self.songs, 2):
            name = self.random.choice([*edits])
            song.edit(**{name: str(self.random.choice(edits[name]))})

    def move(self):
        for song in self.random.sample(self.songs, 3):
            old, song.path = song.path, self.new_place(song.path.suffix)
            self.random.choice([os.rename, shutil.copy, shutil.copy2])(old, song.path)
            old.unlink(missing_ok=True)

    def copy(self):
        self.add_copy_of(self.random.choice(self.songs).path)

    def put_back_what_tonal_wrote(self, run):
        for song in self.songs:
            song.edit(**{name: new for name, (_, new) in song.owed.get(run, {}).items()})


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")
    return [
        write_piece(folder / name, "C major", bars=3, title="Song") for name in ("a.flac", "b.mp3")
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_undo_keeps_its_rule(tmp_path, recordings, seed):
    history = History(tmp_path, recordings, seed)
    history.tag()
    events = ["tag", "undo", "undo", "undo_any_run", "overtake_undo", "respell", "edit", "edit"]
    for event in history.random.choices([*events, "move", "move", "copy", "scan"], k=10):
        print(event)
        getattr(history, event)()

    for run in list_runs(history.database):
        history.undo(run=run.id)
        history.put_back_what_tonal_wrote(run.id)
        history.undo(run=run.id)
        assert not any(song.owed.get(run.id) for song in history.songs)
    assert plan_undo(history.database).run is None
