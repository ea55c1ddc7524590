"""Files with a rising tone, whose pitch tells the second that it comes from."""

from functools import cache, partial
from io import BytesIO

import av
import numpy as np

from indexer.audio.decoding import open_recording
from indexer.audio.mp3_frames import mp3_length
from tests.audio.odd_files import apev2, id3v2, noise

LOWEST, RISE = 400, 100  # hertz, and hertz a second
_VARIABLE = {"flags": "+qscale", "global_quality": "236"}  # LAME's V2


@cache
def clock(muxer, codec, start=0, end=20, *, rate=44_100, layout="stereo", bit_rate=96_000, **more):
    """The first 7 s also hiss, so that they take more bits. `more` is for the muxer."""
    time = np.arange(start * rate, end * rate) / rate
    hiss = np.random.default_rng(0).uniform(-0.1, 0.1, len(time)) * (time < 7)
    tone = 0.4 * np.sin(2 * np.pi * (LOWEST + RISE / 2 * time) * time) + hiss
    file, late = BytesIO(), more.pop("late", 0)
    with av.open(file, "w", muxer, options=more) as container:
        options = {"strict": "-2", "aac_coder": "fast"} | ({} if bit_rate else _VARIABLE)
        stream = container.add_stream(codec, rate, options, layout=layout)
        if bit_rate and codec != "vorbis":
            stream.bit_rate = bit_rate
        frame = av.AudioFrame.from_ndarray(tone[None].astype("f4"), "fltp", "mono")
        frame.sample_rate, frame.pts = rate, late * rate
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return file.getvalue()


def second_in(samples, rate):
    """That of the middle of the samples."""
    levels = np.abs(np.fft.rfft(samples * np.hanning(len(samples)), rate))
    return (levels.argmax() - LOWEST) / RISE


def analysed(path):
    """The seconds that the analysis decodes, and what the tone tells at any one of them."""
    with open_recording(path) as recording:
        blocks = [*recording.blocks()]

    def second_at(place):
        begun = 0
        for number, block in enumerate(blocks):
            if begun + len(block.samples) / block.rate > place - 0.05:
                samples = np.concatenate([each.samples for each in blocks[number:]])
                first = round((place - 0.05 - begun) * block.rate)
                return second_in(samples[first : first + block.rate // 10], block.rate)
            begun += len(block.samples) / block.rate
        raise AssertionError(f"the file ends before second {place}")

    return recording.duration, second_at


def _damaged(content):
    at, length = len(content) // 4, len(content) // 12
    return content[:at] + noise(length) + content[at + length :]


def _with_bad_frames():
    """Their headers are whole, so only a decoder can tell that they are lost."""
    content, at = bytearray(mp3(id3v2_version="0")), 0
    for number in range(200):
        if number > 100 and number % 3 == 0:
            content[at + 4 : at + 36] = b"\xff" * 32
        at += mp3_length(bytes(content[at : at + 3]), 0)
    return bytes(content)


def _stating(length):
    at = wav().index(b"data") + 4
    return wav()[:at] + length.to_bytes(4, "little") + wav()[at + 4 :]


mp3 = partial(clock, "mp3", "libmp3lame")
bare_mp3 = partial(mp3, write_xing="0", id3v2_version="0")
vorbis = partial(clock, "ogg", "vorbis")
opus = partial(clock, "ogg", "libopus", rate=48_000)
flac = partial(clock, "flac", "flac")
adts = partial(clock, "adts", "aac")
m4a = partial(clock, "ipod", "aac")
wav = partial(clock, "wav", "pcm_s16le")

PLAYED_AS_THEY_ARE = {
    "steady.mp3": mp3,
    "steady-headless.mp3": bare_mp3,
    "large-tag.mp3": lambda: id3v2(noise(300_000)) + mp3(id3v2_version="0"),
    "plain.flac": flac,
    "plain.ogg": vorbis,
    "plain.opus": opus,
    "plain.m4a": m4a,
    "plain.wav": wav,
}
CONVERTED = {
    "variable.mp3": lambda: mp3(bit_rate=0),
    "headless.mp3": lambda: bare_mp3(bit_rate=0),
    "joined.mp3": lambda: mp3(0, 6) + mp3(6, 20),
    "two-rates.mp3": lambda: bare_mp3(0, 6) + bare_mp3(6, 20, rate=22_050, layout="mono"),
    # Its first frame has the mean bit rate.
    "balanced.mp3": lambda: (
        bare_mp3(0, 4) + bare_mp3(4, 12, bit_rate=128_000) + bare_mp3(12, 20, bit_rate=64_000)
    ),
    "cut.mp3": lambda: mp3()[:180_000],
    "junk.mp3": lambda: noise(30_000) + bare_mp3(),
    "end-tag.mp3": lambda: bare_mp3() + apev2(noise(100_000)),
    "damaged.mp3": lambda: _damaged(mp3()),
    "bad-frames.mp3": _with_bad_frames,
    "bare.aac": adts,
    "two-rates.aac": lambda: adts(0, 6) + adts(6, 20, rate=32_000, layout="mono"),
    "damaged.m4a": lambda: _damaged(m4a()),
    "fragments.m4a": lambda: m4a(movflags="empty_moov", frag_duration="2000000"),
    "lossless.m4a": partial(clock, "ipod", "alac"),
    "chained.ogg": lambda: vorbis(0, 6) + vorbis(6, 20, rate=48_000),
    "chained.opus": lambda: opus(0, 6) + opus(6, 20, layout="mono"),
    "damaged.ogg": lambda: _damaged(vorbis()),
    "late.ogg": lambda: vorbis(late=500),
    "late.opus": lambda: opus(late=500),
    "id3.flac": lambda: id3v2() + flac(),
    "joined.flac": lambda: flac(0, 6) + flac(6, 20),
    "damaged.flac": lambda: _damaged(flac()),
    "short-length.wav": lambda: _stating(400_000),
    "no-length.wav": lambda: _stating(0),
    "plain.wma": partial(clock, "asf", "wmav2"),
    "plain.mka": partial(clock, "matroska", "flac"),
    "plain.mp2": partial(clock, "mp2", "mp2"),
    "plain.ac3": partial(clock, "ac3", "ac3"),
    "plain.ts": partial(clock, "mpegts", "mp2"),
    "plain.mpg": partial(clock, "mpeg", "mp2"),
    "plain.tta": partial(clock, "tta", "tta"),
}
