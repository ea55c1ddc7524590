"""`tag --bpm`."""

import mutagen
import pytest
from mutagen.id3 import TBPM, TXXX

from indexer import Library, Settings, detect_key
from indexer.library.tracks.corrections import set_tempos
from indexer.tags.reading import read_tags
from tests.in_process import InProcess
from tests.music import write_beat

# Where each format keeps it, and how 121.6 is written there.
FREE_FORM = "----:com.apple.iTunes:BPM"
FIELDS = {
    "mp3": ("TBPM", "122"),
    "wav": ("TBPM", "122"),
    "aiff": ("TBPM", "122"),
    "flac": ("BPM", "121.6"),
    "opus": ("BPM", "121.6"),
    "wv": ("BPM", "121.6"),
    "m4a": ("tmpo", "122"),
    "wma": ("WM/BeatsPerMinute", "122"),
}


@pytest.fixture
def library(database):
    return Library(database.path, settings=Settings(jobs=1, threshold=0.5))


@pytest.fixture
def tonal(database):
    return InProcess(database.path)


def contents(shelf):
    return {path.name: path.read_bytes() for path in shelf.folder.iterdir()}


def test_every_family_takes_a_tempo_and_gives_it_back(shelf, library):
    for kind in FIELDS:
        write_beat(shelf / f"a.{kind}", 120, seconds=6, title="Title")
    shelf.scan()
    original = contents(shelf)
    set_tempos(shelf.database, shelf.ids().values(), 121.6)
    assert {step.status for step in library.tag(bpm=True)} == {"written"}
    for kind, (name, text) in FIELDS.items():
        assert str(mutagen.File(shelf / f"a.{kind}").tags[name][0]) == text
    assert all(track.bpm == float(FIELDS[track.path.suffix[1:]][1]) for track in library.tracks())
    assert {step.status for step in library.tag(bpm=True)} == {"unchanged"}
    assert shelf.scan().unchanged == len(FIELDS)
    library.undo()
    assert contents(shelf) == original
    assert {track.bpm for track in library.tracks()} == {None}


def test_a_foreign_tempo_stays_unless_asked_and_our_own_does_not(shelf, library, tonal):
    for seed, (name, tag) in enumerate({"foreign": "60", "near": "120.2", "zero": "0"}.items()):
        write_beat(shelf / f"{name}.flac", 120, seed=seed, BPM=tag)
    shelf.scan()
    library.tag()
    assert [track.bpm for track in library.tracks()] == [60, 120.2, None]
    told = tonal("tag", "--bpm", "--yes", "--threshold", "0.5").stderr
    assert "1  another tempo is in the file" in told
    assert [track.bpm for track in library.tracks()] == [60, 120.2, 120]
    doubling = Library(shelf.database.path, settings=Settings(tempo_range=(150, 299)))
    doubling.tag(bpm=True)
    assert [track.bpm for track in library.tracks()] == [60, 120.2, 240]
    library.tag(bpm=True, overwrite=True)
    assert [read_tags(track.path).bpm for track in library.tracks()] == [120, 120, 120]


def test_the_key_and_the_tempo_each_have_their_own_rules(shelf, library):
    write_beat(shelf / "a.flac", 120, INITIALKEY="F#", COMMENT="2B - mine")
    write_beat(shelf / "b.flac", 120, seed=1)
    shelf.scan()
    library.set_key("b.flac", "Am")
    steps = library.tag(bpm=True, threshold=1, dry_run=True)
    assert [(step.status, step.new_bpm, step.bpm_cause) for step in steps] == [
        ("skipped", None, "unsure tempo"),
        ("planned", None, "unsure tempo"),
    ]
    step = library.tag(bpm=True)[0]
    assert (step.status, step.old, step.new, step.new_bpm) == ("written", "F#", "F#", 120)
    tags = mutagen.File(shelf / "a.flac")
    assert (tags["INITIALKEY"], tags["DESCRIPTION"], tags["BPM"]) == (
        ["F#"],
        ["2B - mine"],
        ["120"],
    )


def test_undo_after_another_program_has_saved_the_files(shelf, library):
    paths = [write_beat(shelf / f"{seed}.mp3", 120, seed=seed) for seed in range(2)]
    shelf.scan()
    library.tag(bpm=True, threshold=0)
    for path, text in zip(paths, ("120", "99"), strict=True):
        file = mutagen.File(path)
        file.tags.add(TBPM(text=text))
        file.save(padding=lambda _: 777)
    assert [step.status for step in library.undo()] == ["restored", "restored"]
    assert [(tags.key, tags.bpm) for tags in map(read_tags, paths)] == [(None, None), (None, 99)]


def test_a_tag_that_agrees_does_not_coarsen_the_measurement(library, shelf):
    tempos = {"88": 87.5, "87": 87.5, "175": 175, "44": 43.75, "87.6": 87.6, "89": 89}
    for tag in tempos:
        write_beat(shelf / f"{tag}.flac", 87.5, BPM=tag)
    shelf.scan()
    assert {t.path.stem: (t.detected_tempo, t.bpm, t.tempo) for t in library.tracks()} == {
        tag: (87.5, float(tag), tempo) for tag, tempo in tempos.items()
    }
    assert {tag: detect_key(shelf / f"{tag}.flac").tempo for tag in tempos} == tempos


# The fields of each file that has a tempo of 87.6, and their texts once 89.75 is written.
DECIMALS = {
    "agrees.m4a": ({"tmpo": [88], FREE_FORM: [b"87.6"]}, {"tmpo": "[90]", FREE_FORM: "89.75"}),
    "differs.m4a": ({"tmpo": [120], FREE_FORM: [b"87.6"]}, {"tmpo": "[90]", FREE_FORM: "89.75"}),
    "fbpm.mp3": (
        {"TBPM": TBPM(text="88"), "TXXX:fBPM": TXXX(desc="fBPM", text="87.6")},
        {"TBPM": "90", "TXXX:fBPM": "89.75"},
    ),
    "bpm.mp3": (
        {"TBPM": TBPM(text="88"), "TXXX:BPM": TXXX(desc="BPM", text="87.6")},
        {"TBPM": "90", "TXXX:BPM": "89.75"},
    ),
    "alone.mp3": ({"TBPM": TBPM(text="87.60")}, {"TBPM": "89.75"}),
}


def test_decimals_are_read_first_and_kept(library, shelf):
    for name, (before, _) in DECIMALS.items():
        (file := mutagen.File(write_beat(shelf / name, 120, seconds=6, title="A"))).update(before)
        file.save()
    original = contents(shelf)
    shelf.scan()
    assert {t.path.name: t.bpm for t in library.tracks()} == dict.fromkeys(DECIMALS, 87.6)
    set_tempos(shelf.database, shelf.ids().values(), 89.75)
    assert [step.new_bpm for step in library.tag(bpm=True)] == [89.75] * len(DECIMALS)
    assert {t.path.name: t.bpm for t in library.tracks()} == dict.fromkeys(DECIMALS, 89.75)
    for name, (_, after) in DECIMALS.items():
        for field, text in after.items():
            assert text in str(mutagen.File(shelf / name)[field]), name
    assert {step.status for step in library.tag(bpm=True)} == {"unchanged"}
    library.undo()
    assert contents(shelf) == original
