"""Tagging and undoing on a scanned library."""

import errno
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Event, Lock

import pytest

from indexer.errors import UsageError
from indexer.library.indexing.scanning import scan
from indexer.library.settings import Settings
from indexer.library.tagging import batches
from indexer.library.tagging.steps import Cause, TagOptions
from indexer.library.tagging.undo import apply_undo, list_runs, plan_undo
from indexer.library.tagging.writing import apply_tagging, plan_tagging, tag_tracks
from indexer.library.tracks.corrections import set_tempos
from indexer.records.files import FileStat
from indexer.records.filters import Filters
from indexer.store.database import Database
from indexer.store.files import forget_tracks
from indexer.store.journal import histories
from indexer.store.locks import lock_file
from indexer.store.tracks import list_tracks, save_corrections
from indexer.system import host
from indexer.tags.leftovers import is_leftover, temporary_name
from indexer.tags.reading import read_tags
from indexer.theory.notation import Notation, parse_key
from tests.music import write_piece
from tests.tags.specimens import frame, id3_tag, lay_out, with_tags
from tests.tags.test_contract import mutagen_tags

PIECES = {"a.mp3": "C major", "b.flac": "A minor", "c.m4a": "E major"}

# Dies, with no chance to tidy up, just before or just after the second file is replaced.
KILLED_RUN = """
import os, sys
from pathlib import Path
from indexer.cli.main import main

replace, when, replaced = Path.replace, sys.argv.pop(), []
def dying(copy, target):
    replaced.append(target)
    if len(replaced) < 2 or when == "after":
        replace(copy, target)
    if len(replaced) == 2:
        os._exit(9)
Path.replace = dying
main()
"""


class Crate:
    """Three scanned pieces, and a silent file that has no key."""

    def __init__(self, folder):
        self.music, self.database = folder / "music", Database(folder / "library.duckdb")
        self.a, self.b, self.c = (self.music / name for name in PIECES)

    def scan(self):
        scan(self.database, [self.music], Settings(jobs=1))

    def contents(self):
        return {path.name: path.read_bytes() for path in self.music.rglob("*") if path.is_file()}

    def tracks(self):
        with self.database.read() as session:
            return list_tracks(session, Filters())

    def keys(self):
        """What the files hold, which must be what the index says."""
        tracks = self.tracks()
        held = [read_tags(track.path).key_text for track in tracks]
        assert held == [track.tag_text for track in tracks]
        return held[:3]

    def plan(self, **options):
        return plan_tagging(self.database, Filters(), TagOptions(**{"threshold": 0} | options))

    def tag(self, **options):
        return apply_tagging(self.database, self.plan(**options))

    def undo(self, run=None):
        return apply_undo(self.database, plan_undo(self.database, run))

    def correct(self, index, key):
        track = self.tracks()[index]
        with self.database.write() as session:
            save_corrections(session, {track.id: parse_key(key)})

    def retag(self, **fields):
        """Another program edits the FLAC file."""
        self.b.write_bytes(with_tags("flac", fields, self.b.read_bytes()))

    def kill(self, *arguments):
        command = [sys.executable, "-c", KILLED_RUN, "--db", self.database.path, *arguments]
        assert subprocess.run(command, capture_output=True).returncode == 9


@pytest.fixture(scope="module")
def scanned(tmp_path_factory):
    base = tmp_path_factory.mktemp("crate")
    crate = Crate(base / "live")
    for name, key in PIECES.items():
        write_piece(crate.music / name, key)
    silence = lay_out(crate.music, "plain.wav")
    silence.write_bytes(silence.read_bytes()[:44].ljust(silence.stat().st_size, b"\0"))
    crate.scan()
    shutil.copytree(base / "live", base / "kept")
    return base


@pytest.fixture
def crate(scanned):
    shutil.rmtree(scanned / "live")
    shutil.copytree(scanned / "kept", scanned / "live")
    return Crate(scanned / "live")


def statuses(steps):
    return [step.status for step in steps[:3]]


def test_runs_are_written_once_and_undone_in_turn(crate):
    original, plan = crate.contents(), crate.plan()
    assert crate.contents() == original
    assert plan.steps[3].reason.startswith("no key")
    assert statuses(apply_tagging(crate.database, plan)) == ["written"] * 3
    assert crate.keys() == ["C", "Am", "E"]
    first = crate.contents()
    assert statuses(crate.tag()) == ["unchanged"] * 3
    crate.tag(notation=Notation.CAMELOT, comment=True)
    assert crate.keys() == ["8B", "8A", "12B"]
    assert [(run.id, run.standing) for run in list_runs(crate.database)] == [(2, 3), (1, 3)]
    assert "undo that first" in plan_undo(crate.database, 1).steps[0].reason

    assert statuses(crate.undo()) == ["restored"] * 3
    assert (crate.contents(), crate.keys()) == (first, ["C", "Am", "E"])
    crate.undo()
    assert (crate.contents(), crate.keys()) == (original, [None] * 3)
    assert plan_undo(crate.database).run is None
    with pytest.raises(UsageError, match="no run 7"):
        crate.undo(7)


def test_a_key_of_someone_elses_gives_way_only_to_overwrite_or_a_correction(crate):
    crate.retag(INITIALKEY="Dm")
    assert "--overwrite" in crate.tag(comment=True)[1].reason
    assert mutagen_tags(crate.b).keys().isdisjoint({"comment"})
    step = crate.tag(overwrite=True)[1]
    assert (step.old, step.new, step.status) == ("Dm", "Am", "written")
    crate.retag(KEY="Gm")
    assert crate.tag()[1].status == "skipped"
    crate.correct(1, "F# minor")
    assert statuses(crate.tag(threshold=1)) == ["skipped", "written", "skipped"]
    assert mutagen_tags(crate.b)["key"] == mutagen_tags(crate.b)["initialkey"] == ["F#m"]


def test_our_key_in_other_words_gets_a_comment_and_stays_theirs(crate):
    crate.retag(INITIALKEY="8A")
    crate.tag(comment=True)
    assert crate.tag()[1].status == "skipped"
    assert (crate.keys()[1], mutagen_tags(crate.b)["comment"]) == ("8A", ["Am"])


def test_a_scan_need_not_open_what_we_wrote_unless_others_wrote_too(crate):
    crate.scan()
    crate.retag(TITLE="New title")
    crate.tag(keep_mtime=True)
    tracks = crate.tracks()
    with crate.database.read() as session:
        known = histories(session)
    current = [known[track.id].stat == FileStat.of(host.stat(track.path)) for track in tracks]
    assert current == [True, False, True, True]
    crate.scan()
    assert [(t.id, t.audio_id) for t in crate.tracks()] == [(t.id, t.audio_id) for t in tracks]
    assert crate.tracks()[1].title == "New title"


def test_what_has_changed_since_the_scan_or_the_plan_is_left(crate):
    write_piece(crate.a, "F major")
    plan = crate.plan()
    crate.retag(INITIALKEY="Dm")
    theirs = crate.contents()
    steps = apply_tagging(crate.database, plan)
    assert statuses(steps) == ["failed", "failed", "written"]
    assert "other audio" in steps[0].reason
    assert (crate.a.read_bytes(), crate.b.read_bytes()) == (theirs["a.mp3"], theirs["b.flac"])
    assert [track.tag_text for track in crate.tracks()] == [None, None, "E", None]
    assert list_runs(crate.database)[0].files == 1


def test_a_key_that_is_corrected_while_the_plan_waits_is_not_written(crate):
    plan = crate.plan()
    crate.correct(0, "F#m")
    set_tempos(crate.database, [crate.tracks()[1].id], 99)  # which this plan does not write
    assert statuses(apply_tagging(crate.database, plan)) == ["failed", "written", "written"]
    assert crate.keys() == [None, "Am", "E"]


def test_undo_leaves_a_changed_key_and_keeps_times_if_the_run_did(crate):
    mtime = crate.a.stat().st_mtime_ns
    crate.tag(keep_mtime=True)
    crate.retag(INITIALKEY="Dm")
    assert statuses(crate.undo()) == ["restored", "skipped", "restored"]
    assert crate.keys() == [None, "Dm", None]
    assert crate.a.stat().st_mtime_ns == mtime


@pytest.mark.parametrize("then", ["scan", "forget", "nothing"])
def test_undo_follows_files_that_have_moved(crate, then):
    original = crate.contents()
    crate.tag()
    (crate.music / "sub").mkdir()
    crate.a.rename(crate.music / "sub" / "a.mp3")
    if then == "forget":
        with crate.database.write() as session:
            forget_tracks(session, under=crate.music / "", missing=False)
    else:
        crate.b.rename(crate.music / "renamed.flac")
        original["renamed.flac"] = original.pop("b.flac")
    if then == "scan":
        crate.scan()
    assert statuses(crate.undo()) == ["restored"] * 3
    assert crate.contents() == original


def test_a_file_that_is_away_bars_no_earlier_run_and_is_undone_on_its_return(crate, tmp_path):
    original = crate.contents()
    tag_tracks(crate.database, [crate.tracks()[0].id], Settings(threshold=0))
    crate.tag()
    shutil.move(crate.b, tmp_path)
    assert statuses(crate.undo()) == ["failed", "restored"]
    plan = plan_undo(crate.database)
    assert (plan.run.id, [run.id for run in plan.passed_over]) == (1, [2])
    apply_undo(crate.database, plan)
    shutil.move(tmp_path / "b.flac", crate.music)
    assert statuses(crate.undo()) == ["restored"]
    assert crate.contents() == original


@pytest.mark.parametrize("when", ["before", "after"])
def test_a_killed_run_can_be_undone(crate, when):
    original = crate.contents()
    crate.kill("tag", "--yes", "--threshold=0", when)
    leftovers = crate.contents().keys() - original.keys()
    assert all(map(is_leftover, leftovers))
    assert leftovers or when == "after"
    assert read_tags(crate.a).key_text == "C"
    assert all(t.tag_text in (None, read_tags(t.path).key_text) for t in crate.tracks())
    assert statuses(crate.undo()) == ["restored"] * (1 + (when == "after"))
    assert (crate.contents(), crate.keys()) == (original, [None] * 3)


def test_a_killed_run_and_a_killed_undo_are_finished_by_the_next(crate):
    original = crate.contents()
    crate.kill("tag", "--yes", "--threshold=0", "before")
    assert statuses(crate.tag()) == ["unchanged", "written", "written"]
    assert (crate.contents().keys(), crate.keys()) == (original.keys(), ["C", "Am", "E"])
    crate.kill("undo", "--yes", "after")
    assert all(t.tag_text in (None, read_tags(t.path).key_text) for t in crate.tracks())
    assert statuses(crate.undo()) == ["unchanged"] * 2
    assert crate.keys() == ["C", None, None]
    crate.undo()
    assert crate.contents() == original


def test_an_interrupted_or_stopped_run_records_just_what_it_wrote(crate):
    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        apply_tagging(crate.database, crate.plan(), interrupt)
    assert crate.keys() == ["C", None, None]
    stop = Event()
    steps = apply_tagging(crate.database, crate.plan(), lambda *_: stop.set(), stop)
    assert statuses(steps) == ["unchanged", "written", "planned"]
    assert [run.files for run in list_runs(crate.database)] == [1, 1]


def test_two_taggers_at_once_write_each_file_once(crate, monkeypatch):
    monkeypatch.setattr(batches, "_BATCH_FILES", 1)
    original, plans = crate.contents(), [crate.plan(), crate.plan()]
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(lambda plan: apply_tagging(crate.database, plan), plans)
    assert sorted(statuses(first) + statuses(second)) == ["unchanged"] * 3 + ["written"] * 3
    crate.undo()
    crate.undo()
    assert crate.contents() == original


def test_a_scan_passes_leftovers_by_and_the_next_run_clears_them(crate):
    crate.tag()
    leftover = shutil.copy(crate.a, crate.music / temporary_name())
    crate.scan()
    assert len(crate.tracks()) == 4
    crate.tag()
    assert not os.path.exists(leftover)


def test_a_stopped_undo_is_finished_by_the_next(crate):
    original, stop = crate.contents(), Event()
    crate.tag()
    steps = apply_undo(crate.database, plan_undo(crate.database), lambda *_: stop.set(), stop)
    assert statuses(steps) == ["restored", "planned", "planned"]
    assert (crate.contents().keys(), crate.keys()) == (original.keys(), [None, "Am", "E"])
    assert statuses(crate.undo()) == ["restored"] * 2
    assert crate.contents() == original


def test_room_for_one_copy_at_a_time_is_enough(crate, monkeypatch):
    create, lock = host.create_like, Lock()

    def crowded(original, copy):
        with lock:
            if any(map(is_leftover, os.listdir(crate.music))):
                raise OSError(errno.ENOSPC, "No space left on device")
            return create(original, copy)

    monkeypatch.setattr(host, "create_like", crowded)
    assert statuses(crate.tag()) == ["written"] * 3


def test_a_key_in_a_comment_or_another_tag_is_the_files_key(crate):
    crate.retag(COMMENT="5A - Energy 6")
    crate.a.write_bytes(with_tags("wv", {"Key": "Dm"}, crate.a.read_bytes()))
    assert [step.cause for step in crate.tag()[:2]] == [Cause.OTHER_KEY] * 2
    crate.tag(overwrite=True)
    assert mutagen_tags(crate.b)["comment"] == ["Am - Energy 6"]
    assert statuses(crate.tag()) == ["unchanged"] * 3


def test_a_comment_that_agrees_stays_and_the_key_field_is_filled(crate):
    crate.retag(COMMENT="8A long intro")
    crate.tag()
    assert (crate.keys()[1], mutagen_tags(crate.b)["comment"]) == ("Am", ["8A long intro"])


@pytest.mark.parametrize("text", [b"o", b"All", b"None", b"-"])
def test_a_text_that_means_no_key_is_not_called_one(crate, text):
    crate.a.write_bytes(id3_tag(frame(b"TKEY", b"\0" + text)) + crate.a.read_bytes())
    assert "not a key" in crate.plan().steps[0].reason


def test_undo_does_not_follow_a_file_into_the_trash(crate):
    crate.tag()
    (crate.music / ".Trash").mkdir()
    crate.a.rename(crate.music / ".Trash" / "a.mp3")
    assert statuses(crate.undo()) == ["failed", "restored", "restored"]


def test_a_file_that_is_cut_short_waits_where_nobody_can_tell_if_it_grows(crate, monkeypatch):
    crate.b.write_bytes(crate.b.read_bytes()[: crate.b.stat().st_size * 2 // 3])
    crate.scan()
    monkeypatch.setattr(host, "is_being_written", lambda _: False)
    assert statuses(crate.plan().steps) == ["planned"] * 3
    monkeypatch.setattr(host, "is_being_written", lambda _: None)
    assert [step.cause for step in crate.plan().steps[:3]] == [None, Cause.UNFINISHED, None]
    os.utime(crate.b, (10**9, 10**9))
    assert statuses(crate.tag()) == ["written"] * 3


def test_a_field_that_was_changed_bars_no_other_and_is_restored_once_it_is_back(crate):
    crate.retag(INITIALKEY="5A", COMMENT="5A - Energy 6")
    crate.tag(overwrite=True)
    crate.retag(INITIALKEY="Dm", COMMENT="8A - Energy 6")
    step = crate.undo()[1]
    assert (step.status, step.old, step.new) == ("restored", "Dm", "Dm")
    assert step.reason == "its key has been changed since tagging; that change is kept"
    assert mutagen_tags(crate.b)["comment"] == ["5A - Energy 6"]
    assert plan_undo(crate.database).run is None
    assert statuses(crate.undo(1)) == ["skipped"]
    crate.retag(INITIALKEY="1m", COMMENT="Am - Energy 6")
    assert statuses(crate.undo()) == ["restored"]
    assert (crate.keys()[1], mutagen_tags(crate.b)["comment"]) == ("5A", ["Am - Energy 6"])


def test_two_undos_of_one_plan_restore_each_file_once(crate):
    crate.tag()
    plan = plan_undo(crate.database)
    crate.undo()
    crate.retag(INITIALKEY="Am")
    assert statuses(apply_undo(crate.database, plan)) == ["unchanged"] * 3
    assert read_tags(crate.b).key_text == "Am"


@pytest.mark.parametrize("rescan", [False, True])
def test_two_copies_that_change_places_get_their_own_keys_back(crate, rescan):
    other = crate.music / "other.flac"
    other.write_bytes(with_tags("flac", {"ALBUM": "Best", "KEY": "5A"}, crate.b.read_bytes()))
    crate.scan()
    originals = crate.b.read_bytes(), other.read_bytes()
    crate.tag(overwrite=True)
    first, second = crate.b.read_bytes(), other.read_bytes()
    crate.b.write_bytes(second)
    other.write_bytes(first)
    if rescan:
        crate.scan()
    crate.undo()
    assert (other.read_bytes(), crate.b.read_bytes()) == originals


def test_a_wait_for_another_run_is_told_and_can_be_stopped(crate, caplog, monkeypatch):
    crate.tag()
    monkeypatch.setattr(batches, "_WARN_AFTER", 0)
    plan, stop = plan_undo(crate.database), Event()
    monkeypatch.setattr(stop, "is_set", lambda: "waiting for another tonal" in caplog.text)
    with lock_file(crate.database.beside("tagging")) as lock:
        assert lock.try_lock()
        assert statuses(apply_undo(crate.database, plan, stop=stop)) == ["planned"] * 3
    assert crate.keys() == ["C", "Am", "E"]
