"""Small files of every format, plain and odd, made without any of our own tag code."""

import struct
import zlib
from functools import cache
from io import BytesIO

import av
import numpy as np
from mutagen import aiff, apev2, asf, dsdiff, dsf, flac, id3, mp4, ogg, wave
from mutagen.oggflac import OggFLAC
from mutagen.oggopus import OggOpus
from mutagen.oggvorbis import OggVorbis

from indexer.audio.ffmpeg import open_media

RATE = 48_000
COVER = bytes(range(256)) * 300
ID3V1 = (
    b"TAG"
    + b"".join(text.ljust(30, b"\0") for text in (b"Old title", b"Old artist", b"Old album"))
    + b"1999"
    + b"ripped by me".ljust(29, b"\0")
    + b"\x07\x11"
)
LYRICS = b"LYRICSBEGINLYR00005la la000024LYRICS200"
ENCODERS = {
    "mp3": ("mp3", "libmp3lame", {"id3v2_version": "0"}),
    "tta": ("tta", "tta", {}),
    "flac": ("flac", "flac", {}),
    "ogg": ("ogg", "vorbis", {}),
    "opus": ("ogg", "libopus", {"page_duration": "100000"}),
    "oga": ("ogg", "flac", {}),
    "m4a": ("ipod", "aac", {}),
    "alac.m4a": ("ipod", "alac", {}),
    "wav": ("wav", "pcm_s16le", {}),
    "aiff": ("aiff", "pcm_s16be", {}),
    "wma": ("asf", "wmav2", {}),
    "wv": ("wv", "wavpack", {}),
    "aac": ("adts", "aac", {}),
    "mka": ("matroska", "libmp3lame", {}),
    "fragmented.m4a": ("mp4", "aac", {"movflags": "empty_moov", "frag_duration": "100000"}),
    "quicktime.m4a": ("mp4", "aac", {"movflags": "use_metadata_tags"}),
}
LOADERS = {
    "flac": flac.FLAC,
    "ogg": OggVorbis,
    "opus": OggOpus,
    "oga": OggFLAC,
    "m4a": mp4.MP4,
    "wav": wave.WAVE,
    "aiff": aiff.AIFF,
    "dsf": dsf.DSF,
    "dff": dsdiff.DSDIFF,
    "wma": asf.ASF,
}


@cache
def plain(kind):
    """Half a second of a tone, with no tags but those that the encoder insists on."""
    if kind in ("dsf", "dff"):
        return _dsd(kind)
    muxer, codec, options = ENCODERS[kind]
    file = BytesIO()
    with av.open(file, "w", format=muxer, options=options | {"fflags": "bitexact"}) as media:
        stream = media.add_stream(codec, rate=RATE, options={"strict": "experimental"})
        stream.bit_rate = 96_000
        tone = np.sin(np.arange(RATE // 2, dtype=np.float32) * 0.06) / 3
        frame = av.AudioFrame.from_ndarray(np.stack([tone, tone]), "fltp", "stereo")
        frame.rate, frame.pts = RATE, 0
        media.mux(stream.encode(frame))
        media.mux(stream.encode(None))
    return file.getvalue()


def _dsd(kind):
    sound = np.random.default_rng(0).bytes(4 * 4096)
    if kind == "dsf":
        about = struct.pack("<4sQ6IQII", b"fmt ", 52, 1, 0, 2, 2, 2822400, 1, 65536, 4096, 0)
        body = about + struct.pack("<4sQ", b"data", 12 + len(sound)) + sound
        return struct.pack("<4sQQQ", b"DSD ", 28, 28 + len(body), 0) + body

    def chunk(name, content):
        return name + struct.pack(">Q", len(content)) + content

    about = chunk(b"FS  ", struct.pack(">I", 2822400)) + chunk(b"CHNL", b"\0\2SLFTSRGT")
    about += chunk(b"CMPR", b"DSD \1-")
    body = chunk(b"FVER", b"\1\5\0\0") + chunk(b"PROP", b"SND " + about) + chunk(b"DSD ", sound)
    return chunk(b"FRM8", b"DSD " + body)


def load(name, data):
    """mutagen's view of the tags, or None if there are none."""
    kind, file = name.rpartition(".")[2], BytesIO(data)
    try:
        if kind in ("mp3", "tta"):
            return id3.ID3(file)
        if kind == "wav":
            return wave.WAVE(file, load_v1=False).tags
        return apev2.APEv2(file) if kind == "wv" else LOADERS[kind](file).tags
    except (id3.ID3NoHeaderError, apev2.APENoHeaderError):
        return None


def with_tags(kind, entries, data=None, **options):
    """A file to which mutagen has added `entries`: ID3 frames, or a mapping."""
    file, suffix = BytesIO(data or plain(kind)), kind.rpartition(".")[2]
    if suffix in LOADERS:
        saved = LOADERS[suffix](file)
        if saved.tags is None:
            saved.add_tags()
        tags = saved.tags
    else:
        saved = tags = load(kind, file.getvalue()) or (apev2.APEv2 if kind == "wv" else id3.ID3)()
    tags.update(entries if isinstance(entries, dict) else {f.HashKey: f for f in entries})
    file.seek(0)
    saved.save(file, **options)
    return file.getvalue()


def full(kind, data=None, **options):
    """A file with names, a comment, a cover and a DJ's cue points."""
    names = {"artist": "Sinéad", "title": "Троя", "album": "Album", "genre": "Rock", "bpm": "128"}
    if kind in ("mp3", "tta", "wav", "aiff", "dsf", "dff"):
        frames = (id3.TPE1, id3.TIT2, id3.TALB, id3.TCON, id3.TBPM)
        entries = [f(encoding=1, text=t) for f, t in zip(frames, names.values(), strict=True)]
        entries += [
            id3.COMM(encoding=1, lang="deu", text="Größe ♪"),
            id3.COMM(encoding=0, lang="eng", desc="iTunNORM", text=" 0000"),
            id3.APIC(mime="image/png", data=COVER),
            id3.GEOB(desc="Serato Markers2", data=b"\xff\xfe\0cues"),
            id3.TSOP(text="Sort name"),
        ]
    elif kind.endswith("m4a"):
        keys = ("©ART", "©nam", "©alb", "©gen", "tmpo")
        entries = dict(zip(keys, names.values(), strict=True)) | {"tmpo": [128], "©cmt": "Größe ♪"}
        entries |= {"covr": [mp4.MP4Cover(COVER)], "----:com.serato.dj:markers": [b"\xffcues"]}
    elif kind == "wma":
        keys = ("Author", "Title", "WM/AlbumTitle", "WM/Genre", "WM/BeatsPerMinute")
        entries = dict(zip(keys, names.values(), strict=True))
        entries |= {"WM/Comments": "Größe ♪", "WM/Picture": [COVER]}
    else:
        entries = names | {"comment": "Größe ♪", "cover": COVER if kind == "wv" else COVER.hex()}
    return with_tags(kind, entries, data, **options)


def syncsafe(number, width=4):
    return id3.BitPaddedInt.to_str(number, width=width)


def frame(name, content, *, version=3, flags=0):
    if version == 2:
        return name + len(content).to_bytes(3) + content
    size = syncsafe(len(content)) if version == 4 else len(content).to_bytes(4)
    return name + size + flags.to_bytes(2) + content


def id3_tag(body, *, version=3, flags=0):
    header = bytes([version, 0, flags]) + syncsafe(len(body))
    return b"ID3" + header + body + (b"3DI" + header if flags & 0x10 else b"")


def mp3_with(body, **options):
    return id3_tag(body, **options) + plain("mp3")


def chapter(offset):
    return frame(b"CHAP", b"one\0" + struct.pack(">4I", 0, 400, offset, offset))


def flac_with(*entries, count=None):
    """A FLAC file whose only metadata are STREAMINFO and, if any are given, raw comments."""
    data = plain("flac")
    at = 4
    while not data[at] & 0x80:
        at += 4 + int.from_bytes(data[at + 1 : at + 4])
    audio = data[at + 4 + int.from_bytes(data[at + 1 : at + 4]) :]
    if not entries:
        return b"fLaC\x80" + data[5:42] + audio
    block = struct.pack("<II", 0, count or len(entries))
    block += b"".join(struct.pack("<I", len(entry)) + entry for entry in entries)
    return data[:42] + b"\x84" + len(block).to_bytes(3) + block + audio


def _opus_with_a_full_page():
    """The comments fill their page to the last byte, so the key moves every later page."""
    file = BytesIO(plain("opus"))
    pages = [ogg.OggPage(file)]
    while not pages[-1].last:
        pages.append(ogg.OggPage(file))
    pages[1].packets[0] = (pages[1].packets[0] + b"\1").ljust(255 * 255 - 1, b"x")
    return b"".join(page.write() for page in pages)


def _m4a_with_index_first(*, bare):
    """As a file for streaming is laid out: the audio moves when the tags grow."""
    data = plain("m4a")
    audio_at, index_at = data.index(b"mdat") - 4, data.rindex(b"moov") - 4
    index = bytearray(data[index_at : data.rindex(b"udta") - 4 if bare else None])
    index[:4] = len(index).to_bytes(4)
    table = index.index(b"stco") + 12
    for at in range(table, table + 4 * int.from_bytes(index[table - 4 : table]), 4):
        index[at : at + 4] = (int.from_bytes(index[at : at + 4]) + len(index)).to_bytes(4)
    return data[:audio_at] + index + data[audio_at:index_at]


def _wav(*, before=b"", after=b"", length=None):
    data = plain("wav")
    body = data[8:36] + before + data[36:40]
    body += (data[40:44] if length is None else length) + data[44:] + after
    return b"RIFF" + (length or struct.pack("<I", len(body))) + body


def _checksummed(version):
    frames, padding = frame(b"TIT2", b"\0Title"), bytes(20)
    if version == 3:
        extension = struct.pack(">IHII", 10, 0x8000, len(padding), zlib.crc32(frames))
    else:
        extension = syncsafe(12) + b"\1\x20\5" + syncsafe(zlib.crc32(frames + padding), 5)
    return mp3_with(extension + frames + padding, version=version, flags=0x40)


def _ape_v1():
    item = struct.pack("<II", 5, 0) + b"Title\0Title"
    return plain("wv") + item + struct.pack("<8s4I8x", b"APETAGEX", 1000, len(item) + 32, 1, 0)


_TITLE = frame(b"TIT2", b"\0Title")
_PICTURE = frame(b"APIC", b"\0image/png\0\3\0" + b"\xff\xe0\xff\0\xff\xff" * 50)
_WIDE_COMMENT = frame(b"COMM", b"\1eng\xff\xfe\0\0\xff\xfe" + "ÿ note".encode("utf-16-le"))
_PACKED_COMMENT = frame(b"COMM", (9).to_bytes(4) + zlib.compress(b"\0eng\0note"), flags=0x80)
_INFO = b"LIST\x12\0\0\0INFOINAM\6\0\0\0Title\0"

KINDS = [*list(ENCODERS)[:12], "dsf", "dff"]
SPECIMENS = (
    {f"plain.{kind}": lambda kind=kind: plain(kind) for kind in KINDS}
    | {f"full.{kind}": lambda kind=kind: full(kind) for kind in KINDS}
    | {
        "v2.3.mp3": lambda: full("mp3", v2_version=3),
        "v2.2.mp3": lambda: mp3_with(
            frame(b"TT2", b"\0Title", version=2) + frame(b"XYZ", b"?", version=2), version=2
        ),
        "v1 only.mp3": lambda: plain("mp3") + ID3V1,
        "v1 and no text.mp3": lambda: mp3_with(_PICTURE) + ID3V1,
        "v1 and padding.mp3": lambda: mp3_with(bytes(99)) + ID3V1,
        "every tag.mp3": lambda: (
            with_tags("wv", {"MP3GAIN_UNDO": "+1"}, full("mp3")) + LYRICS + ID3V1
        ),
        "unknown frame.mp3": lambda: mp3_with(_TITLE + frame(b"XXXX", b"mine", flags=0x4000)),
        "unsynchronised.mp3": lambda: mp3_with(
            id3._util.unsynch.encode(_PICTURE + _WIDE_COMMENT + _TITLE), flags=0x80
        ),
        "falsely unsynchronised.mp3": lambda: mp3_with(_PICTURE + _WIDE_COMMENT, flags=0x80),
        "unsynchronised v2.4.mp3": lambda: mp3_with(
            frame(b"COMM", b"\0eng\0\xff\0\xe9t\xe9", version=4, flags=2), version=4, flags=0x80
        ),
        "itunes sizes.mp3": lambda: mp3_with(_PICTURE + _WIDE_COMMENT + _TITLE, version=4),
        "compressed.mp3": lambda: mp3_with(_PACKED_COMMENT),
        "checksummed v2.3.mp3": lambda: _checksummed(3),
        "checksummed v2.4.mp3": lambda: _checksummed(4),
        "false extended header.mp3": lambda: mp3_with(_TITLE, flags=0x40),
        "footer.mp3": lambda: mp3_with(_TITLE, version=4, flags=0x10),
        "empty key.mp3": lambda: mp3_with(frame(b"TKEY", b"") + _TITLE),
        "damaged frame.mp3": lambda: mp3_with(_TITLE + b"TALB\x7f\0\0\0\0\0\0cut"),
        "junk in padding.mp3": lambda: mp3_with(_TITLE + bytes(12) + b"old junk"),
        "two tags.mp3": lambda: id3_tag(_TITLE) + full("mp3"),
        "chapters.mp3": lambda: mp3_with(chapter(0xFFFFFFFF)),
        "chapters by byte.mp3": lambda: mp3_with(chapter(900) + bytes(100)),
        "begins midway.mp3": lambda: b"\x01\x02\x03" + plain("mp3")[1000:],
        "no comments.flac": flac_with,
        "not utf-8.flac": lambda: flac_with(b"ARTIST=Bj\xf6rk", b"no equals", b"COMMENT=\xe9t\xe9"),
        "inside id3.flac": lambda: id3_tag(_TITLE) + full("flac") + ID3V1,
        "full page.opus": _opus_with_a_full_page,
        "chained.ogg": lambda: plain("ogg") + plain("opus"),
        "index first.m4a": lambda: full("m4a", _m4a_with_index_first(bare=False)),
        "index first and bare.m4a": lambda: _m4a_with_index_first(bare=True),
        "fragmented.m4a": lambda: plain("fragmented.m4a"),
        "info.wav": lambda: _wav(before=_INFO, after=b"cue \4\0\0\0\0\0\0\0"),
        "cut short.wav": lambda: plain("wav")[:-1001],
        "cut short.aiff": lambda: plain("aiff")[:-1001],
        "streamed.wav": lambda: _wav(length=b"\xff" * 4),
        "unpadded.wav": lambda: _wav(after=b"note\3\0\0\0odd"),
        "empty chunk.wav": lambda: _wav(after=b"id3 \0\0\0\0"),
        "v1.wav": lambda: plain("wav") + ID3V1,
        "v1.wv": lambda: full("wv") + ID3V1,
        "v1 only.wv": lambda: plain("wv") + ID3V1,
        "ape v1.wv": _ape_v1,
    }
)


def lay_out(folder, name, data=None):
    path = folder / name
    path.write_bytes(SPECIMENS[name]() if data is None else data)
    return path


def sound(path):
    """The decoded samples of the first stream, as far as they go."""
    blocks = []
    with open_media(str(path)) as media:
        try:
            for block in media.decode(audio=0):
                blocks.append(block.to_ndarray().tobytes())
        except av.FFmpegError:
            pass
    assert blocks
    return b"".join(blocks)


def ffmpeg_tags(path):
    with open_media(str(path)) as media:
        found = media.metadata | media.streams.audio[0].metadata
    return {name.lower(): value for name, value in found.items()}
