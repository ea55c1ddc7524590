"""Tag and undo copies of a folder of odd files with the real commands, and look for any harm.

    python -m research.benchmarks.tagging FOLDER [--comment]

FOLDER holds the files and a labels.tsv whose column `file` names them. The judges share no code
with the writer: ffmpeg and ffprobe on the PATH, mutagen, and mediafile (pip install mediafile).
"""

import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mediafile
import mutagen

from indexer.audio.decoding import identify

KEY, KEY_TEXT = "F# minor", "F#m"
KEY_FIELDS = ("tkey", "tke", "initialkey", "initial_key", "initial key", "key")
COMMENT_FIELDS = ("comm::", "comment", "©cmt", "wm/comments")
COLUMNS = ("Files", "Written", "Refused", "Harmed", "ffprobe", "mediafile", "Undone to the byte")


@dataclass(frozen=True)
class Metadata:
    """A file as other programs see it. Field names are in lower case."""

    sound: str
    identity: str
    by_ffprobe: dict[str, str]
    by_mutagen: dict[str, str]
    id3_version: bytes
    id3v1: bytes
    mode: int


def look_at(path: Path) -> Metadata:
    def output(*command: str | Path) -> str:
        return subprocess.run(command, capture_output=True).stdout.decode(errors="replace")

    sound = output("ffmpeg", "-v", "quiet", "-i", path, "-map", "0:a:0", "-f", "md5", "-")
    probed = json.loads(output("ffprobe", "-of", "json", "-show_format", "-show_streams", path))
    parts = [*probed.get("streams", []), probed.get("format", {})]
    loaded, data = None, path.read_bytes()
    with suppress(mutagen.MutagenError):
        loaded = mutagen.File(path)
    return Metadata(
        sound=sound,
        identity=identify(path),
        by_ffprobe={
            f"{part.get('index', 'file')}:{name.lower()}": text
            for part in parts
            for name, text in part.get("tags", {}).items()
        },
        by_mutagen={k.lower(): plain(v) for k, v in (loaded.items() if loaded else ())},
        id3_version=data[:5] if data.startswith(b"ID3") else b"",
        id3v1=data[-128:] if data[-128:].startswith(b"TAG") else b"",
        mode=path.stat().st_mode,
    )


def plain(value: object) -> str:
    return repr(getattr(value, "text", value))


def is_key(field: str) -> bool:
    return field.replace("/", ":").rpartition(":")[2] in KEY_FIELDS


def harm(old: Metadata, new: Metadata, *, comment: bool) -> list[str]:
    """What has changed besides the key, and the comment if that was asked for."""

    def is_ours(field: str) -> bool:
        return is_key(field) or (comment and field.startswith(COMMENT_FIELDS))

    found = [
        name
        for name in ("sound", "identity", "id3v1", "mode")
        if getattr(old, name) != getattr(new, name)
    ]
    if not old.sound:
        found.append("ffmpeg cannot decode the original")
    if old.id3_version.replace(b"\2", b"\3") not in (b"", new.id3_version):  # v2.2 becomes v2.3
        found.append("ID3 version")
    # A new tag repeats the names from the file's other tags, which ffprobe showed before.
    was_shown = set(old.by_ffprobe.values())
    copies = {f for f, text in new.by_mutagen.items() if text.strip("[]'\"") in was_shown}
    fields = old.by_mutagen.keys() | (new.by_mutagen.keys() - (set() if old.by_mutagen else copies))
    found += [
        f for f in fields if old.by_mutagen.get(f) != new.by_mutagen.get(f) and not is_ours(f)
    ]
    # ffprobe names a field by the tag that it comes from, so here only the texts must survive.
    shown = "\n".join(new.by_ffprobe.values())
    return found + [f for f, text in old.by_ffprobe.items() if text not in shown and not is_key(f)]


def mediafile_key(path: Path) -> str | None:
    try:
        key: str | None = mediafile.MediaFile(path).initial_key
    except mediafile.UnreadableFileError:
        return None
    return key


def tonal(database: Path, *arguments: str | Path) -> Any:
    """Run a command, and return its JSON if it prints any."""
    settings = database.with_name("settings.toml")
    settings.touch()
    result = subprocess.run(
        [sys.executable, "-m", "indexer", *arguments],
        env=os.environ | {"TONAL_DB": str(database), "TONAL_CONFIG": str(settings)},
        capture_output=True,
    )
    if result.returncode and not result.stdout:
        sys.exit(result.stderr.decode())
    return json.loads(result.stdout) if "--format=json" in arguments else None


def measure(source: Path, scratch: Path, *, comment: bool) -> None:
    with (source / "labels.tsv").open(encoding="utf-8") as labels:
        names = [row["file"] for row in csv.DictReader(labels, delimiter="\t")]
    (music := scratch / "music").mkdir()
    originals = {music / name.replace("/", "-"): source / name for name in names}
    for copy, original in originals.items():
        shutil.copyfile(original, copy)
    database = scratch / "library.duckdb"
    tonal(database, "scan", music)
    paths = [Path(track["path"]) for track in tonal(database, "list", "--format=json")]
    print(f"{len(paths)} of {len(names)} files are indexed.\n")
    before = {path: look_at(path) for path in paths}
    for path in paths:
        tonal(database, "set-key", path, KEY)

    tag = ("tag", "--yes", "--format=json", *["--comment"] * comment)
    started = time.perf_counter()
    steps = {Path(step["path"]): step for step in tonal(database, *tag)}
    seconds = time.perf_counter() - started
    table: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for path in paths:
        after, written = look_at(path), steps[path]["status"] == "written"
        changed = harm(before[path], after, comment=comment)
        if changed or not written:
            print(f"{path.name}: {steps[path]['reason'] or ''} {', '.join(changed)}")
        probed = any(is_key(f) and text == KEY_TEXT for f, text in after.by_ffprobe.items())
        counts = (1, written, not written, bool(changed), probed, mediafile_key(path) == KEY_TEXT)
        table[path.suffix.lower()].update(dict(zip(COLUMNS, map(int, counts), strict=False)))
    again = sum(step["status"] == "written" for step in tonal(database, *tag))
    tonal(database, "undo", "--yes", "--format=json")
    for path in paths:
        table[path.suffix.lower()][COLUMNS[-1]] += path.read_bytes() == originals[path].read_bytes()

    print("| Extension | " + " | ".join(COLUMNS) + " |\n|---|" + "--:|" * len(COLUMNS))
    for name, row in [*sorted(table.items()), ("All", sum(table.values(), Counter[str]()))]:
        print(f"| {name} | " + " | ".join(str(row[column]) for column in COLUMNS) + " |")
    megabytes = sum(path.stat().st_size for path in paths) / 1e6
    print(f"\n`tag` took {seconds:.1f} s for {megabytes:.0f} MB. A second run wrote {again} files.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--comment", action="store_true", help="also write the comment")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measure(arguments.folder, Path(scratch).resolve(), comment=arguments.comment)


if __name__ == "__main__":
    main()
