from dataclasses import replace

import numpy as np

from indexer import Library, parse_key
from indexer.library.tracks.remarks import key_evidence
from tests.clustering.made_up import add_tracks


def test_the_evidence_names_the_notes_and_the_chords_that_tell_two_keys_apart(database):
    add_tracks(database, [parse_key("C")], details=[{"style": "blues"}])
    shares = np.array([3, 0, 1, 0, 1, 2, 0.5, 1.5, 0, 1, 0, 0]) / 10
    details = replace(Library(database.path).show(1), chroma_summary=shares)
    assert key_evidence(details) == [
        "Only C major has F, which makes 20% of the sound. "
        "Only G major has F#, which makes 5% of the sound.",
        "The home chord of C major, C, sounds for 67% of the time, and G for 8%.",
    ]
    relative = replace(details, track=replace(details.track, runner_up=parse_key("Am")))
    assert "have the same notes" in key_evidence(relative)[0]
