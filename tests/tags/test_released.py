"""Files that each release tagged, with its journal. released/make.py says how they were made."""

import hashlib
import json
import tarfile
from pathlib import Path

import pytest

from indexer.tags.reading import read_tags
from tests.tags.specimens import full, lay_out
from tests.tags.test_contract import undo, write


def unpacked(release):
    with tarfile.open(Path(__file__).with_name("released") / f"{release}.tar.xz") as archive:
        return {member.name: archive.extractfile(member).read() for member in archive}


FILES = {release: unpacked(release) for release in ("1.0", "1.1", "1.2")}
JOURNALS = {release: json.loads(files["journal.json"]) for release, files in FILES.items()}


def undo_both_runs(path, release):
    for record in reversed(JOURNALS[release][path.name]["records"]):
        undo(path, record)


@pytest.mark.parametrize(("release", "name"), [(r, name) for r in FILES for name in JOURNALS[r]])
def test_undoing_gives_back_every_byte_even_after_a_later_run(tmp_path, release, name):
    path = lay_out(tmp_path, name, FILES[release][name])
    undo(path, write(path, "Cm"))
    undo_both_runs(path, release)
    assert hashlib.sha256(path.read_bytes()).hexdigest() == JOURNALS[release][name]["original"]


@pytest.mark.parametrize("release", FILES)
@pytest.mark.parametrize("kind", ["mp3", "wav", "flac", "ogg", "m4a", "wma", "wv", "dsf"])
def test_undoing_keeps_what_another_program_has_done_since(tmp_path, release, kind):
    path = lay_out(tmp_path, f"plain.{kind}", full(kind, FILES[release][f"plain.{kind}"]))
    undo_both_runs(path, release)
    assert (read_tags(path).key_text, read_tags(path).title) == (None, "Троя")
