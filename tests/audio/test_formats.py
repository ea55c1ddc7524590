import re
import struct
from pathlib import Path

import av
import pytest

from indexer.audio.extensions import AUDIO_EXTENSIONS
from indexer.audio.ffmpeg import OPEN_OPTIONS
from indexer.audio.release_1_0 import recheck
from indexer.errors import FileError
from indexer.library.analysis.chroma import CHROMA
from indexer.library.analysis.measuring import analyse
from tests.audio.odd_files import chunk, encode, id3v2, noise, read

CONTAINERS = {
    "ac3": ("ac3", "ac3"),
    "au": ("au", "pcm_s16be"),
    "avi": ("avi", "mp2"),
    "caf": ("caf", "pcm_s16be"),
    "eac3": ("eac3", "eac3"),
    "flv": ("flv", "aac"),
    "latm": ("latm", "aac"),
    "mka": ("matroska", "flac"),
    "mov": ("mov", "aac"),
    "mp2": ("mp2", "mp2"),
    "mpg": ("mpeg", "mp2"),
    "ra": ("rm", "ac3"),
    "ts": ("mpegts", "aac"),
    "voc": ("voc", "pcm_s16le"),
    "w64": ("w64", "pcm_s16le"),
    "webm": ("webm", "libopus"),
}


@pytest.mark.parametrize("extension", CONTAINERS)
def test_every_container_is_decoded(tmp_path, extension):
    assert f".{extension}" in AUDIO_EXTENSIONS
    extracted = read(tmp_path, encode(tmp_path, *CONTAINERS[extension], seconds=[2]))
    assert extracted.duration == pytest.approx(2, abs=0.1)
    assert extracted.features[CHROMA].frames.sum(axis=0)[12:].argmax() == 9
    assert extracted.warning is None


def test_extensions_are_plain_and_name_no_partial_download_or_playlist():
    assert all(each == each.lower() and each.rfind(".") == 0 for each in AUDIO_EXTENSIONS)
    assert not AUDIO_EXTENSIONS & {".part", ".crdownload", ".tmp", ".m3u", ".m3u8", ".cue", ".ram"}
    assert not {"hls", "dash", "concat", "imf"} & {*OPEN_OPTIONS["format_whitelist"].split(",")}


@pytest.mark.parametrize("muxer", ["matroska", "mpegts", "avi"])
def test_a_video_without_sound_says_so(tmp_path, muxer):
    with av.open(str(tmp_path / "a"), "w", muxer) as container:
        stream = container.add_stream("mpeg4", 25, width=32, height=32)
        for _ in range(25):
            container.mux(stream.encode(av.VideoFrame(32, 32, "yuv420p")))
        container.mux(stream.encode(None))
    with pytest.raises(FileError, match="holds no audio stream"):
        analyse(tmp_path / "a")


@pytest.mark.parametrize("content", [b"export const key = 1;\n" * 99, noise(300_000)], ids=len)
def test_text_and_noise_are_not_audio(tmp_path, content):
    (tmp_path / "a.ts").write_bytes(content)
    for attempt in (analyse, lambda path: recheck(path, 1)):
        with pytest.raises(FileError, match="not audio"):
            attempt(tmp_path / "a.ts")


@pytest.mark.parametrize("muxer", ["mp4", "matroska"])
@pytest.mark.parametrize("default", [0, 1])
def test_the_default_stream_is_taken(tmp_path, muxer, default):
    content = encode(tmp_path, muxer, "aac", seconds=[1, 2, 3], default=default)
    extracted = read(tmp_path, content, must_decode=bool(default))
    assert extracted.duration == pytest.approx(1 + default, abs=0.1)
    assert extracted.warning is None


def test_a_default_stream_that_cannot_be_decoded_gives_way_to_the_first_that_can(tmp_path):
    content = encode(tmp_path, "matroska", "ac3", seconds=[1, 2, 3], default=0)
    extracted = read(tmp_path, content.replace(b"A_AC3", b"A_XYZ", 1), must_decode=True)
    assert extracted.duration == pytest.approx(2, abs=0.1)


def test_an_id3_tag_before_mp4_changes_nothing(tmp_path):
    content = encode(tmp_path, "mp4", "aac", seconds=[1])
    assert read(tmp_path, id3v2() + content).audio_id == read(tmp_path, content).audio_id


def test_identities_are_those_of_the_first_release(tmp_path):
    samples = bytes(range(256)) * 250
    layout = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 1, 8000, 16000, 2, 16))
    wav = chunk(b"RIFF", b"WAVE" + layout + chunk(b"data", samples))
    mp3 = (b"\xff\xfb\x90\0" + bytes(413)) * 40
    for content, identity, duration in [
        (wav, "2683eed3d6de7f352f5ce26d759c279e", 4),
        (mp3, "d4315816c30dc49ce99615bcd49741a5", 1.044898),
    ]:
        extracted = read(tmp_path, content)
        assert (extracted.audio_id, extracted.duration) == (identity, duration)


def test_the_manual_lists_every_extension():
    page = (Path(__file__).parents[2] / "docs/reference/audio-files.md").read_text("utf-8")
    table = page[page.index("| Kind") : page.index("Downloads in progress")]
    assert set(re.findall("`(.+?)`", table)) == AUDIO_EXTENSIONS
