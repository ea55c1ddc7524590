import av
import numpy as np
import pytest

from indexer.audio import packets
from indexer.cli.demo.encoding import write_audio
from tests.music import RATE, piece


class Counting:
    def __init__(self, codec, name):
        self.codec, self.name, self.calls = codec, name, 0

    def decode(self, packet):
        self.calls += 1
        return self.codec.decode(packet)


def decode(path, name, spoil):
    with av.open(str(path)) as container:
        found = [*container.demux(audio=0)]
        found[100] = packets.as_packet(spoil(bytes(found[100])))
        codec = Counting(container.streams.audio[0].codec_context, name)
        frames = [frame for some in packets.decoded(codec, iter(found)) for frame in some]
        return np.hstack([frame.to_ndarray() for frame in frames]), codec.calls / len(found)


@pytest.fixture(params=["m4a", "aac"])
def path(tmp_path, request):
    write_audio(path := tmp_path / f"a.{request.param}", piece(bars=12), RATE)
    return path


def test_aac_in_runs_is_the_same_as_one_by_one(path):
    (in_runs, share), (singly, _) = (decode(path, name, bytes) for name in ("aac", "any other"))
    np.testing.assert_array_equal(in_runs, singly)
    assert share < 0.25


@pytest.mark.parametrize("spoil", [lambda p: p + bytes(9), lambda p: p[:12], lambda p: p[::-1]])
def test_a_padded_or_damaged_packet_costs_no_other(path, spoil):
    (in_runs, _), (singly, _) = (decode(path, name, spoil) for name in ("aac", "any other"))
    assert in_runs.shape == singly.shape
    assert np.mean(np.abs(in_runs - singly) > 0.02) < 0.005
