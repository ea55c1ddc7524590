"""Fill a database with any number of made-up tracks that resemble real music.

    python -m research.benchmarks.synthetic_library DATABASE TRACKS ARCHIVE.npz [FOLDER...]

The archive holds whole songs: `chroma` (frames, 24), the frame at which each `ends`, and each
one's `title`. The folders hold audio. A made-up track takes a verse, a chorus and other parts from
different real tracks of one mode, moves them to one key and tempo, and repeats them as a song does.
Its sound is drawn at random. It has no file; its path is under /synthetic.
"""

import argparse
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexer.detection.chords import ChordSequence, decode_chords
from indexer.detection.estimate import KeyEstimate, Section
from indexer.detection.harmony import summarise_harmony
from indexer.detection.model import chord_probabilities
from indexer.detection.sound import DIMENSIONS, QUALITIES, SOUND_RECORD
from indexer.detection.template import keys_by_template
from indexer.features.chroma import Chromagram
from indexer.features.spectrum import FRAME_SECONDS
from indexer.features.summary import chroma_summary
from indexer.features.texture import TEXTURE_SIZE
from indexer.features.timbre import TIMBRE_RECORD
from indexer.library.analysis.chroma import CHROMA, NOTES
from indexer.library.analysis.harmony import HARMONY, KEY
from indexer.library.analysis.measuring import analyse
from indexer.library.analysis.registry import Analysis, save_analyses
from indexer.library.analysis.sound import SOUND, TIMBRE
from indexer.records.files import FileRecord, FileStat
from indexer.records.track import ENERGIES
from indexer.similarity.steps import TRANSPOSED, Frames, trim_silence
from indexer.store.database import Database
from indexer.store.files import new_track_ids, save_files
from indexer.store.tracks import count_tracks
from indexer.store.values import Row
from indexer.theory.chords import CHORDS, NO_CHORD
from indexer.theory.keys import KEYS, Key, Mode

_FORMS = ("ABCBCDCE", "ABBCBCDCC", "ABCDBCDEDF", "ABBCBDBE", "ABCDEFGH")
_PART_SECONDS = (16, 40)  # so that a track lasts four minutes on average
_BATCH = 2048
_RAISED = np.array(
    [[*(chord.transposed(up).index for chord in CHORDS), NO_CHORD] for up in range(12)], np.uint8
)


@dataclass(frozen=True)
class Source:
    frames: Frames
    key: Key
    chords: NDArray[np.uint8]
    """The detected chord of each frame."""


def read_sources(archive: Path, folders: Sequence[Path], without: Collection[str]) -> list[Source]:
    """The real music to draw on. Songs whose titles are in `without` are left out."""

    def plain(title: str) -> str:
        return re.sub(r"[\W_]", "", title.lower())

    banned = tuple(map(plain, without))
    with np.load(archive) as songs:
        whole = np.split(songs["chroma"], songs["ends"][:-1])
        titled = zip(whole, map(plain, songs["title"]), strict=True)
        pieces = [frames for frames, title in titled if not any(map(title.startswith, banned))]
    files = (path for folder in folders for path in sorted(folder.iterdir()))
    pieces += [analyse(path).features[CHROMA].frames for path in files if path.suffix != ".tsv"]
    sounding = (frames for frames in map(trim_silence, pieces) if len(frames))
    return [*map(_source, sounding)]


def _source(frames: Frames) -> Source:
    chords = decode_chords(chord_probabilities(frames), np.asarray(frames.any(axis=1)))
    return Source(frames, keys_by_template(frames)[0], chords.by_frame(len(frames)))


def add_tracks(database: Database, sources: Sequence[Source], count: int) -> None:
    with database.read() as session:  # so that a second call adds other tracks
        rng = np.random.default_rng(count_tracks(session).tracks)
    by_mode = {mode: [each for each in sources if each.key.mode == mode] for mode in Mode}
    for done in range(0, count, _BATCH):
        drawn = rng.integers(len(sources), size=min(_BATCH, count - done)).tolist()
        keys = [sources[i].key for i in drawn]
        made = [_recombine(by_mode[key.mode], key, rng) for key in keys]
        features = [_features(track, rng) for track in made]
        with database.write() as session:
            ids = new_track_ids(session, len(made))
            files = (_file(i, len(track.frames), rng) for i, track in zip(ids, made, strict=True))
            save_files(session, dict(zip(ids, files, strict=True)))
            save_analyses(session, dict(zip(ids, features, strict=True)))


def _recombine(sources: Sequence[Source], key: Key, rng: np.random.Generator) -> Source:
    form = _FORMS[rng.integers(len(_FORMS))]
    pace = rng.uniform(0.85, 1.18)
    frames, chords = {}, {}
    for name in sorted(set(form)):
        source = sources[int(rng.integers(len(sources)))]
        times = np.arange(rng.uniform(*_PART_SECONDS) / FRAME_SECONDS) * pace
        times += rng.uniform(0, max(1, len(source.frames) - times[-1]))
        passage, up = times.astype(int) % len(source.frames), (key.tonic - source.key.tonic) % 12
        frames[name] = source.frames[passage][:, TRANSPOSED[up]]
        chords[name] = _RAISED[up, source.chords[passage]]
    return Source(
        np.ascontiguousarray(np.concatenate([frames[name] for name in form])),
        key,
        np.concatenate([chords[name] for name in form]),
    )


def _features(track: Source, rng: np.random.Generator) -> Row:
    """Real features, but the key and chords are the sources': the models would take an hour."""
    frames, key = track.frames, track.key
    confidence = 0.4 + 0.6 * rng.beta(3, 1.5)
    runner_up = key.compatible[rng.integers(1, 4)]
    probabilities = np.full(len(KEYS), 0.2 * (1 - confidence) / 22, np.float32)
    probabilities[[key.index, runner_up.index]] = confidence, 0.8 * (1 - confidence)
    summary = chroma_summary(frames)
    estimate = KeyEstimate(key, confidence, runner_up, probabilities, None, (Section(0, key),))
    harmony = summarise_harmony(ChordSequence.from_frames(track.chords), frames, estimate)
    chroma = Chromagram(frames, 0, np.zeros(TEXTURE_SIZE, np.float32))
    notes = np.rint(summary * len(frames)).astype(np.int64)
    features = Analysis({CHROMA: chroma, NOTES: notes, KEY: estimate, HARMONY: harmony})
    return {**features.new_columns(), **_random_sound(rng)}


def _random_sound(rng: np.random.Generator) -> Row:
    sound = np.zeros((), SOUND_RECORD)
    sound["point"] = rng.integers(-127, 128, DIMENSIONS)
    sound["qualities"] = rng.integers(0, 101, len(QUALITIES))
    sound["energy"] = rng.choice(ENERGIES)
    return {
        TIMBRE.revision_column: TIMBRE.revision,
        SOUND.revision_column: SOUND.revision,
        **TIMBRE.to_row(rng.bytes(TIMBRE_RECORD.itemsize)),
        **SOUND.to_row(sound.tobytes()),
    }


def _file(number: int, frames: int, rng: np.random.Generator) -> FileRecord:
    artist, album, title = f"Artist {number // 60}", f"Album {number // 12}", f"Track {number}"
    return FileRecord(
        path=Path("/synthetic", artist, album, f"{title}.flac"),
        stat=FileStat(0, 0, 0, number),
        audio_id=rng.bytes(16).hex(),
        duration=frames * FRAME_SECONDS,
        artist=artist,
        title=title,
        album=album,
        bpm=int(rng.integers(70, 180)) if number % 2 else None,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("database", type=Path)
    parser.add_argument("tracks", type=int)
    parser.add_argument("archive", type=Path)
    parser.add_argument("folders", type=Path, nargs="*")
    given = parser.parse_args()
    sources = read_sources(given.archive, given.folders, ())
    add_tracks(Database(given.database), sources, given.tracks)


if __name__ == "__main__":
    main()
