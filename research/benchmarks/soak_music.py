"""The soak test's music, and what a person does to its files. It knows nothing of the index.

A file's name starts with the number of its piece. A piece with an even number may be duplicated.
An odd one has a single file, however that moves, so its track can be held to account.
"""

import os
import random
import shutil
import time
from pathlib import Path

import mutagen

from indexer.cli.demo.composer import compose
from indexer.cli.demo.encoding import write_audio
from indexer.theory.keys import KEYS

_RATE = 11_025


def piece_of(path: Path) -> int:
    return int(path.name.split()[0])


def is_single(piece: int) -> bool:
    return piece % 2 == 1


class Music:
    def __init__(self, base: Path, chance: random.Random) -> None:
        self._base, self._chance, self._names = base, chance, 0
        self.folder, self._trash = base / "music", base / "trash"
        self.originals: dict[int, bytes] = {}
        self.retagged: set[int] = set()
        self._leaving: dict[str, float] = {}  # the old file of a slow move, and when it goes
        self._trash.mkdir()
        for _ in range(6):
            self.add()

    def files(self) -> list[Path]:
        """All but those of pieces that are in the middle of a move."""
        moving = {piece_of(Path(name)) for name in self._leaving}
        return sorted(path for path in self.folder.rglob("*.*") if piece_of(path) not in moving)

    def any_file(self) -> Path:
        if not self.files():
            self.add()
        return self._chance.choice(self.files())

    def add(self) -> None:
        piece = len(self.originals) + 1
        samples = compose(self._chance.choice(KEYS), seed=piece, bpm=120, bars=5, rate=_RATE)
        path = self._new_path(piece, self._chance.choice([".flac", ".mp3"]))
        write_audio(path, samples, _RATE, tags={"title": f"Piece {piece}"})
        self.originals[piece] = path.read_bytes()

    def duplicate_slowly(self) -> None:
        if sources := [path for path in self.files() if not is_single(piece_of(path))]:
            content = (source := self._chance.choice(sources)).read_bytes()
            with self._beside(source).open("wb", buffering=0) as copy:
                copy.write(content[: len(content) // 2])
                time.sleep(self._chance.uniform(0, 2.5))
                copy.write(content[len(content) // 2 :])

    def move(self) -> None:
        (path := self.any_file()).rename(self._beside(path))

    def move_folder(self) -> None:
        self.any_file().parent.rename(self.folder / f"box {self._next_name()}")

    def copy_and_delete_later(self) -> None:
        shutil.copy(path := self.any_file(), self._beside(path))
        self._leaving[path.name] = time.monotonic() + self._chance.uniform(1, 8)

    def link_and_delete_later(self) -> None:
        os.link(path := self.any_file(), self._beside(path))
        self._leaving[path.name] = time.monotonic() + self._chance.uniform(1, 8)

    def retag(self) -> None:
        tags = mutagen.File(path := self.any_file(), easy=True)
        tags["artist"] = "x" * self._chance.randrange(1, 400)
        tags.save()
        self.retagged.add(piece_of(path))

    def delete(self) -> None:
        if len(self.files()) > 3:
            (path := self.any_file()).rename(self._trash / path.name)

    def restore(self) -> None:
        if files := sorted(self._trash.iterdir()):
            shutil.move(path := self._chance.choice(files), self._beside(path))

    def finish_due_moves(self, now: float) -> None:
        for name in [name for name, due in self._leaving.items() if due <= now]:
            next(self.folder.rglob(name)).unlink()
            del self._leaving[name]

    def tidy(self) -> None:
        """End every slow move, and put back all that was deleted."""
        self.finish_due_moves(float("inf"))
        while any(self._trash.iterdir()):
            self.restore()

    def copy_to_new_drive(self) -> Path:
        """Returns the old folder, which is left as it is."""
        old, self.folder = self.folder, self._base / f"drive {self._next_name()}"
        shutil.copytree(old, self.folder)
        return old

    def _beside(self, path: Path) -> Path:
        return self._new_path(piece_of(path), path.suffix)

    def _new_path(self, piece: int, suffix: str) -> Path:
        folder = self.folder / f"shelf {self._chance.randrange(8)}"
        folder.mkdir(parents=True, exist_ok=True)
        return folder / f"{piece} {self._next_name()}{suffix}"

    def _next_name(self) -> int:
        self._names += 1
        return self._names
