"""Files that version 1.0 tagged, with its journal. released/make.py says how they were made."""

import hashlib
import json
import tarfile
from pathlib import Path

import pytest

from indexer.tags.reading import read_tags
from tests.tags.specimens import full, lay_out
from tests.tags.test_contract import undo, write

with tarfile.open(Path(__file__).with_name("released") / "1.0.tar.xz") as archive:
    FILES = {member.name: archive.extractfile(member).read() for member in archive}
JOURNAL = json.loads(FILES["journal.json"])


def undo_both_runs(path):
    for record in reversed(JOURNAL[path.name]["records"]):
        undo(path, record)


@pytest.mark.parametrize("name", JOURNAL)
def test_undoing_gives_back_every_byte_even_after_a_later_run(tmp_path, name):
    path = lay_out(tmp_path, name, FILES[name])
    undo(path, write(path, "Cm"))
    undo_both_runs(path)
    assert hashlib.sha256(path.read_bytes()).hexdigest() == JOURNAL[name]["original"]


@pytest.mark.parametrize("kind", ["mp3", "wav", "flac", "ogg", "m4a", "wma", "wv", "dsf"])
def test_undoing_keeps_what_another_program_has_done_since(tmp_path, kind):
    path = lay_out(tmp_path, f"plain.{kind}", full(kind, FILES[f"plain.{kind}"]))
    undo_both_runs(path)
    assert (read_tags(path).key_text, read_tags(path).title) == (None, "Троя")
