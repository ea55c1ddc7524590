import pytest

from indexer.detection.titles import Heard, written_keys
from indexer.theory.notation import parse_key


def heard(key, title=None, confidence=0.9, artist="The Consort"):
    return Heard(key and parse_key(key), confidence, title and parse_key(title), artist)


AT_415 = [heard("B", "C"), heard("F#m", "Gm")]


@pytest.mark.parametrize(
    ("track", "others", "written"),
    [
        pytest.param(heard("Bm", "Cm"), [], "Cm", id="a semitone below"),
        pytest.param(heard("Bbm", "Cm"), [], "Cm", id="a tone below"),
        pytest.param(heard("C#m", "Cm"), [], "Cm", id="a semitone above"),
        pytest.param(heard("Dm", "Cm"), [], None, id="a tone above"),
        pytest.param(heard("B", "Cm"), [], None, id="another mode"),
        pytest.param(heard("Eb", "Cm"), [], None, id="a slow movement"),
        pytest.param(heard(None, "Cm"), AT_415, None, id="no key"),
        pytest.param(heard("D", "Cm"), AT_415[:1], "Eb", id="a slow movement at 415 Hz"),
        pytest.param(heard("D"), AT_415, "Eb", id="no key in the title"),
        pytest.param(heard("D"), AT_415[:1], None, id="one other title is too few"),
        pytest.param(heard("D", artist="A guest"), AT_415, None, id="a compilation"),
        pytest.param(heard("Cm", "Cm"), AT_415 * 2, None, id="its own title comes first"),
        pytest.param(heard("Eb", "Cm"), AT_415, None, id="related as it stands"),
        pytest.param(heard("D"), [*AT_415, heard("C", "C"), heard("G", "G")], None, id="a tie"),
        pytest.param(heard("D"), [heard("B", "C", confidence=0.05)] * 2, None, id="guesses"),
    ],
)
def test_the_written_key(track, others, written):
    assert written_keys([track, *others])[0] == (written and parse_key(written))


def test_only_a_title_that_agrees_adds_confidence():
    assert heard("Cm", "Cm", 0.4).titled_confidence > 0.8 > heard("Cm", "Cm", 0.2).titled_confidence
    assert heard("Bm", "Cm", 0.4).titled_confidence > 0.8
    assert heard("Eb", "Cm", 0.4).titled_confidence is None
