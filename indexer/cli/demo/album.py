"""The demo's pieces: several keys, formats and tempos, and four versions of one piece."""

from dataclasses import dataclass
from pathlib import Path

from indexer.cli.demo.composer import compose, with_drums
from indexer.cli.demo.encoding import write_audio
from indexer.errors import FileError
from indexer.system.folders import expanded
from indexer.theory.notation import parse_key

_RATE = 22_050
_BARS = 12
_MARK = "tonal-demo.txt"


@dataclass(frozen=True, slots=True)
class Piece:
    title: str
    extension: str
    key: str
    bpm: int
    seed: int
    brightness: float = 0.55

    @property
    def file_name(self) -> str:
        return f"{self.title}.{self.extension}"


PIECES = (
    Piece("Harbour Lights", "flac", "C major", 104, seed=1),
    Piece("Harbour Lights (live)", "mp3", "C major", 116, seed=1, brightness=0.7),
    Piece("Harbour Lights (cover)", "ogg", "Eb major", 96, seed=1, brightness=0.4),
    Piece("Harbour Lights (dance mix)", "m4a", "G major", 126, seed=1, brightness=0.75),
    Piece("Morning Train", "mp3", "C major", 132, seed=2),
    Piece("Open Road", "opus", "G major", 120, seed=3),
    Piece("Paper Kite", "wav", "G major", 92, seed=4),
    Piece("Slow Thaw", "flac", "Eb major", 84, seed=5),
    Piece("Night Ferry", "mp3", "A minor", 100, seed=6),
    Piece("Last Orders", "aiff", "A minor", 124, seed=7),
    Piece("Low Tide", "flac", "F# minor", 88, seed=8),
    Piece("Glass Stairs", "m4a", "F# minor", 128, seed=9),
    Piece("Winter Garden", "wv", "D minor", 108, seed=10),
    Piece("Small Hours", "mp3", "D minor", 112, seed=11),
)


def record_album(folder: Path) -> tuple[Path, Path]:
    """Write every piece. Returns the music's folder, and the path for its database."""
    _prepare_folder(folder := expanded(folder).resolve())
    for piece in PIECES:
        record(piece, folder / "music")
    return folder / "music", folder / "demo.duckdb"


def _prepare_folder(folder: Path) -> None:
    """Make sure that `folder` is the demo's own, since the demo tags all that it finds there."""
    folder.mkdir(parents=True, exist_ok=True)
    is_ours = (folder / _MARK).exists()
    expected = {"music", _MARK, *(piece.file_name for piece in PIECES)} if is_ours else set()
    for path in folder.rglob("*"):
        if path.name not in expected and not (is_ours and path.name.startswith(("demo.", "."))):
            cause = f"holds {path.name}, which is not the demo's; name a new or empty folder"
            raise FileError(folder, cause)
    (folder / _MARK).write_text("`tonal demo` made this folder. It is safe to delete.\n", "utf-8")
    (folder / "music").mkdir(exist_ok=True)
    for old in folder.glob("demo.duckdb*"):
        old.unlink()


def record(piece: Piece, folder: Path) -> None:
    key = parse_key(piece.key)
    samples = compose(
        key, seed=piece.seed, bpm=piece.bpm, bars=_BARS, rate=_RATE, brightness=piece.brightness
    )
    samples = with_drums(samples, bpm=piece.bpm, rate=_RATE)
    write_audio(folder / piece.file_name, samples, _RATE, tags={"title": piece.title})
