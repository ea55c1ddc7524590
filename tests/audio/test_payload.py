import io
import subprocess
import sys

import pytest

from indexer.audio.payload import MAX_END_TAGS, Payload
from tests.audio.odd_files import ID3V1, apev2, id3v2

AUDIO = b"fLaC" + bytes(range(256))
LYRICS3V1 = b"LYRICSBEGINla laLYRICSEND"
LYRICS3V2 = b"LYRICSBEGININD0000210000021LYRICS200"


def parts(content):
    return [(tag.kind, content[tag.start : tag.end]) for tag in Payload(io.BytesIO(content)).tags]


def between(content):
    payload = Payload(io.BytesIO(content))
    assert payload.read(len(content)) == content[payload.start : payload.end]
    return content[payload.start : payload.end]


def test_tags_are_found_in_file_order():
    leading = [("ID3v2", id3v2()), ("ID3v2", id3v2(footer=True)), ("APEv2", apev2())]
    trailing = [("ID3v2", id3v2(footer=True)), ("APEv2", apev2()), ("Lyrics3", LYRICS3V1)]
    trailing += [("ID3v1", ID3V1), ("Lyrics3", LYRICS3V2), ("ID3v1", ID3V1)]
    content = b"".join(part for _, part in [*leading, ("", AUDIO), *trailing])
    assert parts(content) == leading + trailing
    assert between(content) == AUDIO


@pytest.mark.parametrize("body", [bytes(67), b"TAG" + bytes(93)])
def test_the_letters_tag_within_an_ape_tag_are_not_id3v1(body):
    assert apev2(body)[-128:].startswith(b"TAG")
    assert parts(AUDIO + apev2(body)) == [("APEv2", apev2(body))]


def test_a_header_or_footer_that_is_only_promised_takes_no_audio():
    assert between(id3v2(footer=True)[:-10] + AUDIO + apev2()[32:]) == AUDIO


@pytest.mark.parametrize(
    "content",
    [b"", b"ID3", id3v2(bytes(900))[:500], AUDIO + LYRICS3V2[11:], AUDIO + apev2(bytes(900))[-32:]],
    ids=len,
)
def test_what_does_not_fit_is_no_tag(content):
    assert parts(content) == []


def test_zeros_after_a_tag_are_skipped_up_to_a_signature_or_another_tag():
    assert between(id3v2() + bytes(9) + id3v2() + bytes(500) + AUDIO) == AUDIO
    assert between(id3v2() + b"\0\0\0\x18ftyp") == b"\0\0\0\x18ftyp"


def test_the_count_is_bounded():
    assert len(parts(id3v2() * 1000 + AUDIO + ID3V1 * 1000)) == 2 * MAX_END_TAGS


@pytest.mark.parametrize("module", ["payload", "extensions"])
def test_nothing_heavy_is_imported(module):
    code = f"import sys, indexer.audio.{module}; assert not {{'av', 'numpy'}} & {{*sys.modules}}"
    subprocess.run([sys.executable, "-c", code], check=True)
