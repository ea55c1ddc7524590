"""Small files as recorders, taggers and downloads leave them."""

import struct

import av
import numpy as np

from indexer.audio.decoding import identify
from indexer.audio.release_1_0 import recheck
from indexer.library.analysis.measuring import analyse

ID3V1 = b"TAG" + bytes(125)


def id3v2(body=bytes(20), *, footer=False):
    size = bytes(len(body) >> shift & 127 for shift in (21, 14, 7, 0))
    header = b"\4\0" + bytes([0x10 * footer]) + size
    return b"ID3" + header + body + (b"3DI" + header) * footer


def apev2(body=bytes(20)):
    start = b"APETAGEX" + struct.pack("<3I", 2000, len(body) + 32, 0)
    header, footer = (start + struct.pack("<I8x", flags << 24) for flags in (0xA0, 0x80))
    return header + body + footer


def chunk(name, content, order="little"):
    return name + len(content).to_bytes(4, order) + content + bytes(len(content) % 2)


def noise(count, seed=0):
    return np.random.default_rng(seed).bytes(count)


def encode(folder, muxer, codec, *, seconds=(4,), rate=48_000, channels=2, hertz=440, **extra):
    """The bytes of a file with a stream of a noisy tone for each of `seconds`.

    `extra` may hold the muxer's `options`, `tags`, a `bit_rate` and the `default` stream's index.
    """
    path, layout = folder / "encoded", ("mono", "stereo")[channels - 1]
    with av.open(str(path), "w", muxer, options=extra.get("options", {})) as container:
        container.metadata.update(extra.get("tags", {}))
        streams = [container.add_stream(codec, rate, {"strict": "-2"}) for _ in seconds]
        for index, stream in enumerate(streams):
            stream.codec_context.layout = layout
            if codec != "vorbis" or "bit_rate" in extra:
                stream.codec_context.bit_rate = extra.get("bit_rate", 64_000)
            if "default" in extra:
                stream.disposition = av.stream.Disposition(index == extra["default"])
        for stream, length in zip(streams, seconds, strict=True):
            time = np.arange(round(rate * length)) / rate
            hiss = np.random.default_rng(0).normal(0, 0.01, len(time))
            tone = np.tile(0.3 * np.sin(2 * np.pi * hertz * time) + hiss, (channels, 1))
            frame = av.AudioFrame.from_ndarray(tone.astype("f4"), "fltp", layout)
            frame.sample_rate, frame.pts = rate, 0
            container.mux([*stream.encode(frame), *stream.encode(None)])
    return path.read_bytes()


def read(folder, content, *, must_decode=False):
    """Extract, and check that `identify` and `recheck` agree. `must_decode=None` allows either."""
    (path := folder / "file").write_bytes(content)
    extracted = analyse(path)
    assert identify(path) == extracted.audio_id
    checked = recheck(path, extracted.duration)
    assert must_decode in (None, checked.must_decode)
    assert checked.must_decode or checked.warning == extracted.warning
    return extracted
