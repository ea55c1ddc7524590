"""How a file's audio is coded, as its header tells."""

from pathlib import Path

from indexer.audio.source import QUICK, open_audio

_NAMES = {"opus": "Opus", "vorbis": "Vorbis", "wavpack": "WavPack", "wmalossless": "WMA lossless"}
_FAMILIES = ("pcm", "adpcm", "dsd", "wma")  # FFmpeg has many codecs for each


def read_coding(path: Path, seconds: float) -> tuple[str, float]:
    """The codec's usual name, and its bits a second. Raises `FileError`."""
    with open_audio(path, QUICK) as (payload, source):
        codec = source.codec
        name = codec.codec.canonical_name if codec else source.demuxer
        family = next((each for each in _FAMILIES if name.startswith(each)), name)
        stated = codec.bit_rate if codec else None
        return _NAMES.get(name, family.upper()), stated or 8 * payload.size / seconds
