"""A reverse patch: what turns the bytes of a tagged file back into those that it had."""

import hashlib
import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterator, Sequence
from typing import BinaryIO, NamedTuple

from indexer.tags.splices import Splice, read_at, spliced

_SHORTEST_MATCH = 32  # bytes; a shorter run takes no more room than a reference to it


class Patch(NamedTuple):
    """`steps` is packed JSON, and applies only to a file whose SHA-256 is `digest`."""

    digest: str
    steps: str

    @classmethod
    def reversing(cls, file: BinaryIO, splices: Sequence[Splice]) -> "Patch":
        steps, growth = [], 0
        for splice in sorted(splices):
            old = read_at(file, splice.start, splice.end - splice.start)
            steps.append((splice.start + growth, len(splice.data), [*_pieces(old, splice.data)]))
            growth += splice.growth
        return cls(
            digest_of(file, splices), b64encode(zlib.compress(json.dumps(steps).encode())).decode()
        )

    def splices(self, file: BinaryIO) -> list[Splice] | None:
        """None unless the file has exactly the bytes for which the patch was made."""
        if digest_of(file) != self.digest:
            return None
        splices = []
        for start, length, pieces in json.loads(zlib.decompress(b64decode(self.steps))):
            new = read_at(file, start, length)
            old = b"".join(bytes.fromhex(text) + new[a:b] for text, a, b in pieces)
            splices.append(Splice(start, start + length, old))
        return splices


def digest_of(file: BinaryIO, splices: Sequence[Splice] = ()) -> str:
    digest = hashlib.sha256()
    for block in spliced(file, splices):
        digest.update(block)
    return digest.hexdigest()


def _pieces(old: bytes, new: bytes) -> Iterator[tuple[str, int, int]]:
    """Encode `old` as pieces: literal bytes in hex, then the start and end of a run in `new`.

    A cover is in both, so it is never stored.
    """
    done = at = last = 0
    while len(sought := old[at : at + _SHORTEST_MATCH]) == _SHORTEST_MATCH:
        if (start := new.find(sought, last)) < 0 and (start := new.find(sought)) < 0:
            at += _SHORTEST_MATCH + (at - done) // 4  # longer steps while nothing matches
            continue
        length, step = _SHORTEST_MATCH, 2**16
        while step:
            run = old[at + length : at + length + step]
            if run and new.startswith(run, start + length):
                length += len(run)
            else:
                step //= 2
        yield old[done:at].hex(), start, (last := start + length)
        done = at = at + length
    yield old[done:].hex(), 0, 0
