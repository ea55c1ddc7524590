"""Makes a release's tagged files: `python -m tests.tags.released.make 1.2`, in its checkout.

Never remake the archive of an earlier release. It holds each specimen as two runs left it, and
journal.json with their records and the digest of the original. Release 1.0 wrote no tempos.
"""

import hashlib
import json
import sys
import tarfile
import tempfile
from pathlib import Path

from tests.tags.specimens import SPECIMENS, lay_out
from tests.tags.test_contract import write

LEFT_OUT = ("alac.m4a", ".tta", ".dff", "cut short.aiff", "full.aiff")  # large, and like others

target = Path(__file__).with_name(f"{sys.argv[1]}.tar.xz")
with tempfile.TemporaryDirectory() as folder, tarfile.open(target, "w:xz") as archive:
    journal = {}
    for name in (name for name in SPECIMENS if not name.endswith(LEFT_OUT)):
        path = lay_out(Path(folder), name)
        digest = hashlib.sha256(path.read_bytes()).hexdigest()
        records = [write(path, "Am"), write(path, "11A", in_comment=True, bpm=124)]
        journal[name] = {"original": digest, "records": records}
        archive.add(path, name)
    Path(folder, "journal.json").write_text(json.dumps(journal))
    archive.add(Path(folder, "journal.json"), "journal.json")
