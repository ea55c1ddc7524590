"""Made 1.0.tar.xz, when run in a checkout of version 1.0. Never remake that file with a later one.

It holds each specimen as two runs left it, and journal.json with their records and the digest of
the original.
"""

import hashlib
import json
import sys
import tarfile
import tempfile
from pathlib import Path

from indexer.tags.changes import Request
from indexer.tags.writing import open_track
from tests.tags.specimens import SPECIMENS, lay_out

LEFT_OUT = ("alac.m4a", ".tta", ".dff", "cut short.aiff", "full.aiff")  # large, and like others

with tempfile.TemporaryDirectory() as folder, tarfile.open(sys.argv[1], "w:xz") as archive:
    journal = {}
    for name in (name for name in SPECIMENS if not name.endswith(LEFT_OUT)):
        path = lay_out(Path(folder), name)
        digest, records = hashlib.sha256(path.read_bytes()).hexdigest(), []
        for request in (Request("Am"), Request("11A", in_comment=True)):
            with open_track(path) as track:
                track.apply(change := track.change_for(request))
            records.append(change.to_json())
        journal[name] = {"original": digest, "records": records}
        archive.add(path, name)
    Path(folder, "journal.json").write_text(json.dumps(journal))
    archive.add(Path(folder, "journal.json"), "journal.json")
