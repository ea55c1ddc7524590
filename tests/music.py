"""Audio for tests: short pieces in known keys, in any format, made with no program but ours."""

from functools import cache

from indexer.demo.composer import compose
from indexer.demo.encoding import write_audio
from indexer.theory.notation import parse_key

RATE = 22_050


@cache
def piece(key="C major", *, seed=0, bpm=120, bars=8):
    """Mono float32 samples at RATE. The seed picks chords and tune; a bar is four beats."""
    samples = compose(parse_key(key), seed=seed, bpm=bpm, bars=bars, rate=RATE)
    samples.flags.writeable = False
    return samples


def write_piece(path, key="C major", *, seed=0, bpm=120, bars=8, codec=None, **tags):
    """Write a piece in the format that the path's extension names."""
    path.parent.mkdir(parents=True, exist_ok=True)
    write_audio(path, piece(key, seed=seed, bpm=bpm, bars=bars), RATE, codec=codec, tags=tags)
    return path
