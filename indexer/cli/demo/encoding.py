"""Samples to an audio file, through PyAV's FFmpeg."""

from collections.abc import Mapping
from pathlib import Path

import av
import numpy as np

from indexer.features.spectrum import Floats

_CODECS = {
    ".mp3": "libmp3lame",
    ".flac": "flac",
    ".ogg": "vorbis",
    ".opus": "libopus",
    ".m4a": "aac",
    ".aac": "aac",
    ".wav": "pcm_s16le",
    ".aiff": "pcm_s16be",
    ".wma": "wmav2",
    ".wv": "wavpack",
}
_LAYOUTS = {1: "mono", 2: "stereo", 6: "5.1"}


def write_audio(
    path: Path,
    samples: Floats,
    rate: int,
    *,
    codec: str | None = None,
    bit_rate: int = 96_000,
    tags: Mapping[str, str] | None = None,
) -> None:
    """Write samples, shape (n,) or (channels, n), in the format that the extension names."""
    codec = codec or _CODECS[path.suffix.lower()]
    channels = np.atleast_2d(samples)
    layout = _LAYOUTS[len(channels)]
    frame = av.AudioFrame.from_ndarray(np.array(channels, "f4", order="C"), "fltp", layout)
    frame.sample_rate, frame.pts = rate, 0
    with path.open("wb") as file, av.open(file, "w") as container:
        container.metadata.update(tags or {})
        # FFmpeg's own Vorbis encoder, which every wheel has, is stereo only and "experimental".
        stream = container.add_stream(
            codec, 48_000 if codec == "libopus" else rate, {"strict": "experimental"}
        )
        assert isinstance(stream, av.AudioStream)
        stream.codec_context.layout = "stereo" if codec == "vorbis" else layout
        if codec == "flac":
            stream.codec_context.format = "s16"
        if codec != "vorbis":
            stream.codec_context.bit_rate = bit_rate
        container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
