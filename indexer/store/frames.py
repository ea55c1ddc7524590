"""The chroma frames, which are most of the file's bytes and have a table to themselves."""

import zlib
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from indexer.store.session import Session

_FEWEST_A_BATCH = 16  # tracks in a row group of chroma; one alone takes twice its own size
# Each batch costs every later look-up about 15 microseconds. Past this many, each write also
# merges a run of them.
_BATCHES_TOLERATED = 4096
_BATCHES_A_MERGE = 128

NO_FRAMES = np.zeros((0, 24), np.uint8)  # for a track that is forgotten between two sessions


def pack_frames(frames: NDArray[np.uint8]) -> bytes:
    # Chroma has few repeats but many zeros: Huffman coding alone packs it tightest and fastest.
    packer = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)
    return packer.compress(frames.tobytes()) + packer.flush()


def unpack_frames(packed: bytes) -> NDArray[np.uint8]:
    return np.frombuffer(zlib.decompress(packed), np.uint8).reshape(-1, 24)


def save_frames(session: Session, packed: Mapping[int, bytes]) -> None:
    """Store each track's frames, as `pack_frames` gives them."""
    if packed:
        ids = sorted(packed)
        frames = [packed[i] for i in ids]
        (batches,) = session.values("save_frames", ids=ids, frames=frames, fewest=_FEWEST_A_BATCH)
        if batches > _BATCHES_TOLERATED:
            session.run("merge_frames", batches=_BATCHES_A_MERGE)


def load_frames(session: Session, ids: Sequence[int]) -> dict[int, NDArray[np.uint8]]:
    """Each track's chroma frames, shape (n, 24), read-only."""
    return {i: unpack_frames(row["frames"]) for i, row in session.fetch("chroma", ids).items()}
