"""The guards and limits of the server, and the sound that it sends."""

import base64
import gzip
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack
from uuid import uuid4

import numpy as np
import pytest

from indexer import Filters, Library
from indexer.cli.demo.encoding import write_audio
from tests.conftest import Program
from tests.music import RATE, piece, write_piece
from tests.waiting import until
from tests.web.conftest import own_process
from tests.web.servers import ServerProcess, ServerThread

PLAN = {"notation": "standard"} | dict.fromkeys(
    ("bpm", "comment", "overwrite", "vorbis_key"), False
)
READS = (
    *("", "served/main.js", "api/library", "api/activity", "api/work", "api/clusters"),
    *("api/tracks/1", "api/tracks/1/copies", "api/tagging", "api/tagging/files/0/1"),
    *("audio/1", "cover/1"),
)
WRITES = (
    *("changes", "tagging/plan", "tagging/confirm", "playlist/read", "playlist/write"),
    *("clusters/make", "clusters/stop", "clusters/1/name", "set/plan", "tracks/1/similar"),
)


def changes(server, *asked):
    """As the page sends them."""
    library = server.ask("api/library")["served"]["identity"]
    return {"changes": [{"token": uuid4().hex, "library": library, **each} for each in asked]}


def packed(content):
    return base64.b64encode(gzip.compress(content)).decode()


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """Track 1 is a FLAC, and track 2 an AIFF too long for the buffers of a socket."""
    folder = tmp_path_factory.mktemp("served")
    library = Library(folder / "library.duckdb")
    library.scan(write_piece(folder / "music" / "a.flac").parent)
    write_audio(folder / "music" / "b.aiff", np.tile(piece("G"), 15), RATE)
    library.scan()
    return library


@pytest.fixture(scope="module")
def served(library):
    yield (running := ServerProcess(Program(library.status().database)))
    running.stop()


def test_no_route_answers_without_the_token(served):
    wrong = f"/{served.root.strip('/')[:-1]}_x/"
    for prefix in ("/", wrong, "/%C3%A9/"):
        for path in READS:
            assert "whole address" in served.ask(prefix + path, status=403)["error"]
        for path in WRITES:
            served.ask(f"{prefix}api/{path}", {"key": 3}, status=403)
    assert len(served.root) > 30
    assert served.ask(wrong, Accept="text/html", status=403).startswith(b"Open the whole address")


def test_another_host_or_origin_is_refused(served, library):
    served.ask("api/library", Host=f"localhost:{served.port}")
    for host in ("music.example", f"music.example:{served.port}", "127.0.0.1"):
        served.ask("api/library", Host=host, status=403)
    served.ask("api/library", Origin="http://music.example", status=403)
    correction = changes(served, {"kind": "key", "id": 1, "key": 3})
    for origin in ("http://music.example", f"http://127.0.0.1:{served.port + 1}", "null", ""):
        for path in WRITES:
            served.ask(f"api/{path}", correction, Origin=origin, status=403)
    assert not library.show(1).track.corrected


def test_no_get_changes_anything(served, library):
    before = library.status().database.read_bytes()
    for path in WRITES:
        served.ask(f"api/{path}?key=3&bpm=99&plan=1", status=405)
    for path in READS:
        served.ask(path, status=204 if path == "cover/1" else 200)
    assert library.status().database.read_bytes() == before


@pytest.mark.linux
def test_it_listens_on_loopback_alone(served):
    with open("/proc/net/tcp") as table:
        rows = [line.split() for line in table]
    own = {row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{served.port:04X}")}
    assert own == {f"0100007F:{served.port:04X}"}


def test_every_answer_has_the_policy(served):
    for path in ("", "audio/1", "nothing", "/no-token"):
        with served.open(path) as response:
            policy = response.getheader("Content-Security-Policy")
            assert response.getheader("X-Content-Type-Options") == "nosniff"
        assert "default-src 'none'" in policy
        assert "unsafe" not in policy


def test_no_request_can_name_a_file(served, library):
    path = library.show(1).track.path
    for asked in (f"audio/{path}", "audio/a.flac", "served/../report.py", "shared/%2e%2e/data.py"):
        served.ask(asked, status=404)
    served.ask(f"audio/{10**30}", status=404)
    served.ask("api/set/plan", {"ids": [1], "first": str(path)}, status=400)


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("api/changes", "[" * 100_000, "JSON object"),
        ("api/changes", {"changes": [3]}, "list of objects"),
        ("api/changes", {"changes": [{"token": "x" * 65}]}, "at most 64"),
        ("api/clusters/make", {"by": "colour"}, "not one of key"),
        ("api/playlist/write", {"ids": [1], "name": "a", "suffix": ".exe"}, "end it in"),
        ("api/playlist/read", {"file": "a.m3u", "content": "plain"}, "gzip"),
        ("api/playlist/read", {"file": "a.m3u", "content": packed(bytes(31 * 10**6))}, "30 MB"),
        ("api/playlist/read", {"file": "a.crate", "content": packed(b"no crate")}, "a.crate: "),
        ("api/set/grade", {"ids": [*range(1, 2002)]}, "at most 2,000"),
        ("api/set/grade", {"ids": [2**40]}, "ids of tracks"),
        ("api/tagging/plan", PLAN, "lacks 'ids'"),
        ("api/tracks/1/similar", {"by": "mix", "limit": 101}, "from 1 to 100"),
        ("api/progression", {"chords": "C Xm", "limit": 9}, "Xm"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_values_are_named(served, path, body, cause):
    assert cause in served.ask(path, body, status=400)["error"]


def test_a_bad_change_is_refused_alone_and_by_name(served, library):
    causes = {
        "from 0 to 23": {"kind": "key", "id": 1, "key": 24},
        "type int": {"kind": "key", "id": 1, "key": True},
        "from 10 to 1000": {"kind": "tempo", "id": 1, "bpm": float("nan")},
        "to 1000 BPM": {"kind": "tempo", "id": 1, "bpm": 10**400},
        "left the library": {"kind": "halve", "id": 99},
        "has been deleted": {"kind": "move", "set": "none", "id": 1, "by": 10**30},
        "no change of the kind": {"kind": "shuffle", "set": "none"},
        "has been replaced": {"kind": "key", "id": 1, "key": 3, "library": "another"},
    }
    results = served.ask("api/changes", changes(served, *causes.values()))["results"]
    for cause, result in zip(causes, results, strict=True):
        assert cause in result["error"]
    assert library.corrections() == []


def test_a_change_that_is_sent_twice_is_made_once(served, library):
    asked = changes(served, {"kind": "tempo", "id": 1, "bpm": 60}, {"kind": "double", "id": 1})
    for _ in range(2):
        served.ask("api/changes", asked)
    assert library.show(1).track.tempo == 120
    served.ask("api/changes", changes(served, *[{"kind": "take back choice"}] * 2))
    assert library.corrections() == []


@pytest.mark.posix
def test_no_path_in_a_sent_playlist_is_looked_at(served, library, tmp_path):
    (link := tmp_path / "other.flac").symlink_to(library.show(1).track.path)
    (playlist := tmp_path / "a.m3u").write_text(f"{link}\n")
    assert [track.id for track in library.tracks(Filters(playlist=playlist))] == [1]
    sent = served.ask("api/playlist/read", {"file": "a.m3u", "content": packed(bytes(link))})
    assert (sent["ids"], sent["warnings"][0][:13]) == ([], "a.m3u: 1 of 1")


def test_a_large_body_is_refused_unread(served):
    path = "api/set/grade"
    assert "2 MB" in served.ask(path, "", Content_Length="2000001", status=413)["error"]
    served.ask(path, "0\r\n\r\n", Transfer_Encoding="chunked", status=411)


def test_ranges_of_a_file_and_of_a_conversion(served, library):
    assert served.ask("audio/1") == library.show(1).track.path.read_bytes()
    for path in ("audio/1", "audio/1?convert"):
        whole = served.ask(path)
        assert served.ask(path, Range="bytes=7-99", status=206) == whole[7:100]
        assert len(served.ask(path, Range="bytes=-10", status=206)) == 10
        served.ask(path, Range=f"bytes={len(whole)}-", status=416)
        assert served.ask(path, Range="seconds=1-2") == whole
    assert served.ask("audio/2", Range="bytes=0-3", status=206) == b"RIFF"


def test_a_request_that_is_cut_off_or_has_an_endless_id_is_no_fault(library):
    server = ServerThread(Program(library.status().database))
    server.ask("audio/" + "9" * 5000, status=404)
    host = f"127.0.0.1:{server.port}"
    head = f"Host: {host}\r\nOrigin: http://{host}\r\nContent-Length: 99"
    with socket.create_connection(("127.0.0.1", server.port)) as connection:
        connection.sendall(f"POST {server.root}api/set/grade HTTP/1.1\r\n{head}\r\n\r\n{{".encode())
        server.ask("api/library")
    server.ask("api/library")
    server.stop()  # which looks for a traceback


def test_conversions_are_limited_and_end_when_the_listener_leaves(served):
    with ExitStack() as listeners:
        for _ in range(4):
            assert listeners.enter_context(served.open("audio/2")).read(4) == b"RIFF"
        assert "close another tab" in served.ask("audio/2", status=429)["error"]
        served.ask("audio/1")
    until(lambda: served.ask("api/activity")["conversions"] == 0)
    served.ask("audio/2", Range="bytes=0-3", status=206)


def test_only_the_plan_that_was_shown_can_be_confirmed(served, library):
    for _ in range(2):
        served.ask("api/tagging/plan", {"ids": [1], **PLAN})
        until(lambda: served.ask("api/tagging")["phase"] == "planned")
    shown = {"plan": served.ask("api/tagging")["plan"], "ids": [1], **PLAN}

    def refusal(**changed):
        return served.ask("api/tagging/confirm", shown | changed, status=409)["error"]

    assert "no longer" in refusal(plan=shown["plan"] - 1)
    for changed in ({"ids": [1, 2]}, {"ids": None}, {"notation": "camelot"}, {"bpm": True}):
        assert "other tracks or options" in refusal(**changed)
    library.set_key(1, "F#m")
    assert "of 1 track has changed" in refusal()
    assert library.set_key(1, None).tag_text is None


def test_a_port_in_use_is_named(tonal):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        told = tonal("serve", "--no-open", "--port", taken.getsockname()[1], status=1).stderr
    assert "is in use" in told


SIGNALLED_AT_THE_WORST_MOMENT = """
import runpy, signal, threading
from indexer.cli import signals

class Stop(threading.Event):
    def is_set(self):
        signal.raise_signal(signal.SIGTERM)
        return super().is_set()

    def wait(self, timeout=None):
        with self._cond:  # which the real `wait` holds as it begins and ends
            return self.is_set()

signals.Event = Stop
runpy.run_module("indexer", run_name="__main__")
"""


@pytest.mark.posix
def test_a_signal_stops_it_even_as_it_looks_for_one(library):
    serve = ["--db", library.status().database, "serve", "--port", "0", "--no-open"]
    command = [sys.executable, "-c", SIGNALLED_AT_THE_WORST_MOMENT, *serve]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True)
    assert done.stdout.startswith("http://127.0.0.1:")


@pytest.mark.posix
@own_process
def test_ctrl_c_while_it_plays_and_tags_leaves_every_file_whole(tmp_path, database, server):
    audio = write_piece(tmp_path / "music" / "0.flac").read_bytes()
    paths = [tmp_path / "music" / f"{number}.flac" for number in range(30)]
    for path in paths:
        path.write_bytes(audio)
    (library := Library(database.path)).scan(tmp_path / "music")
    asked = {"ids": [track.id for track in library.tracks()], **PLAN}
    server.ask("api/tagging/plan", asked)
    until(lambda: server.ask("api/tagging")["phase"] == "planned")
    with server.open("audio/1?convert"):
        server.ask("api/tagging/confirm", {"plan": 1, **asked})
        until(lambda: server.ask("api/activity")["tagging"]["done"])
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(60) == 0
    assert {*(tmp_path / "music").iterdir()} == {*paths}
    assert {step.status for step in library.undo()} == {"restored"}
    assert {path.read_bytes() for path in paths} == {audio}
