import pytest

from indexer.audio.coding import read_coding
from tests.music import RATE, write_piece


@pytest.mark.parametrize(
    ("name", "codec", "expected"),
    [("a.m4a", "alac", "ALAC"), ("a.m4a", None, "AAC"), ("a.opus", None, "Opus")],
)
def test_the_codec_is_named_and_not_the_container(tmp_path, name, codec, expected):
    assert read_coding(write_piece(tmp_path / name, bars=2, codec=codec), 4)[0] == expected


def test_tags_do_not_count_in_the_bit_rate(tmp_path):
    path = write_piece(tmp_path / "a.wav", bars=2, comment="long " * 5000)
    assert read_coding(path, 4) == ("PCM", 16 * RATE)
