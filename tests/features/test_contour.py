import numpy as np

from indexer.features.contour import contour, cross_contour
from indexer.features.summary import chroma_summary

RANDOM = np.random.default_rng(0)
TARGET, QUERY = (RANDOM.gamma(0.5, 20, (60, 24)).clip(0, 255).astype(np.uint8) for _ in range(2))


def transposed(frames, semitones):
    return np.roll(frames.reshape(-1, 2, 12), semitones, axis=2).reshape(-1, 24)


def plain_cross_contour(target, query):
    def oti(a, b):
        return max(range(12), key=lambda shift: a @ np.roll(b, shift))

    target, query = (f.astype(float).reshape(-1, 2, 12).sum(axis=1) for f in (target, query))
    reference = np.roll(query.sum(axis=0), oti(target.sum(axis=0), query.sum(axis=0)))
    return "".join("abcdefghijkl"[oti(frame, reference)] for frame in target)


def test_contours_follow_the_papers_equations():
    assert cross_contour(TARGET, QUERY) == plain_cross_contour(TARGET, QUERY)
    assert contour(TARGET) == plain_cross_contour(TARGET, TARGET)


def test_contours_ignore_transposition_and_silence():
    silence = np.zeros((5, 24), np.uint8)
    assert contour(np.vstack([silence, transposed(TARGET, 5)])) == contour(TARGET)
    assert cross_contour(TARGET, transposed(QUERY, 3)) == cross_contour(TARGET, QUERY)
    assert contour(silence) == ""


def test_the_summary_is_each_pitch_class_share_of_the_energy():
    frames = np.zeros((2, 24), np.uint8)
    assert not chroma_summary(frames).any()
    frames[0, 0], frames[1, 12], frames[1, 19] = 200, 200, 200
    assert np.allclose(chroma_summary(frames)[[0, 7]], [2 / 3, 1 / 3])
